"""Run notebooks and store their outputs: python tools/refresh_outputs.py [notebook ...]"""

import base64
import io
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from PIL import Image

import book

README_PICTURE = book.ROOT / "docs" / "idea.png"
WIDGET = "application/vnd.jupyter.widget-view+json"


def shrink(encoded: str) -> str:
    """The same PNG with a palette of 256 colours, at about a third of the size."""
    image = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB")
    buffer = io.BytesIO()
    image.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        buffer, "PNG", optimize=True
    )
    return base64.b64encode(buffer.getvalue()).decode()


def refresh(path: Path) -> Path:
    """Run one notebook and write it back, without what would differ from machine to machine."""
    notebook = book.execute(book.read(path))
    for cell in notebook.cells:
        if cell.cell_type == "code":
            # A stored widget has no kernel behind it, and would show as an error.
            cell.outputs = [output for output in cell.outputs if WIDGET not in output.get("data", {})]
            for output in cell.outputs:
                if "image/png" in output.get("data", {}):
                    output.data["image/png"] = shrink(output.data["image/png"])
    if path.name == "index.ipynb":
        shown = (output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))
        README_PICTURE.write_bytes(
            base64.b64decode(next(data for data in shown if "image/png" in data)["image/png"])
        )
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    nbformat.write(notebook, path)
    return path


if __name__ == "__main__":
    with ProcessPoolExecutor(book.WORKERS) as pool:
        for done in pool.map(refresh, book.notebooks(sys.argv[1:])):
            print("refreshed", done.relative_to(book.ROOT), flush=True)
