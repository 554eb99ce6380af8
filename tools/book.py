"""Find the book's notebooks and run them, each in a fresh kernel and an empty folder."""

import os
import re
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from traitlets.config import Config

ROOT = Path(__file__).resolve().parent.parent
NBS = ROOT / "nbs"
WORKERS = min(os.cpu_count() or 1, 4)
# Notebooks run side by side, so each keeps to one BLAS thread.
KERNEL_ENV = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# Matplotlib says this once on a new machine; it is no fault of a notebook.
HARMLESS = re.compile(r"Matplotlib is building the font cache.*")


def notebooks(names: list[str]) -> list[Path]:
    """The named notebooks, or all of them when none is named."""
    found = (path for path in sorted(NBS.rglob("*.ipynb")) if ".ipynb_checkpoints" not in path.parts)
    return [Path(name).resolve() for name in names] or list(found)


def chapters() -> list[Path]:
    """The numbered chapters, in reading order."""
    return sorted(NBS.glob("[0-9]*.ipynb"))


def read(path: Path) -> NotebookNode:
    """The notebook at `path`."""
    return nbformat.read(path, as_version=4)


def execute(notebook: NotebookNode) -> NotebookNode:
    """Run the notebook in place. An exception fails it, and so does a warning."""
    with tempfile.TemporaryDirectory() as folder:
        # Socket files cannot collide as the ports of kernels that start together can. Windows has none.
        sockets = {"transport": "ipc", "ip": str(Path(folder, "kernel"))} if os.name == "posix" else {}
        client = NotebookClient(
            notebook,
            config=Config(KernelManager=Config(sockets)),
            kernel_name="python3",
            timeout=240,
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
        )
        client.execute(cwd=folder, env=os.environ | KERNEL_ENV)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr" and HARMLESS.sub("", output.text).strip():
                raise RuntimeError(f"This cell wrote to stderr:\n{cell.source}\n\n{output.text}")
    return notebook
