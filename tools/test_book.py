"""Test the book: python tools/test_book.py [notebook ...]

Every notebook runs, and so does every chapter's handout. With no notebook named, the export, the
links, and the examples and figures in the README and docs are checked too.
"""

import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from urllib.parse import unquote

from nbformat.v4 import new_code_cell, new_notebook

import book
from convopt.benchmark.protocol import read_results, scores
from convopt.benchmark.solvers import SOLVERS
from handouts import handout

PAGES = [book.ROOT / "README.md", *sorted((book.ROOT / "docs").glob("*.md"))]


def modules(root: Path) -> dict[str, str]:
    """The text of each exported module under `root`."""
    paths = (root / "convopt").rglob("*.py")
    return {str(path.relative_to(root)): path.read_text(encoding="utf-8") for path in paths}


def export_is_current() -> None:
    """Export the notebooks afresh, elsewhere, and compare the result with convopt/."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(book.NBS, Path(folder, "nbs"))
        shutil.copy(book.ROOT / "pyproject.toml", folder)
        subprocess.run([Path(sysconfig.get_path("scripts"), "nbdev-export")], cwd=folder, check=True)
        fresh, kept = modules(Path(folder)), modules(book.ROOT)
    stale = sorted(name for name in fresh | kept if fresh.get(name) != kept.get(name))
    assert not stale, f"Out of step with the notebooks (run `make export`): {', '.join(stale)}"


def prose(path: Path) -> str:
    """The Markdown of a notebook or a page."""
    if path.suffix == ".ipynb":
        return "\n".join(cell.source for cell in book.read(path).cells if cell.cell_type == "markdown")
    return path.read_text(encoding="utf-8")


def links_resolve() -> None:
    """Every relative link names a file and, if it has an anchor, one of that file's headings."""
    broken = []
    for path in [*book.notebooks([]), *PAGES]:
        text = re.sub(r"(?s)```.*?```|`[^`]*`|\$\$.*?\$\$|\$[^$]*\$", "", prose(path))
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            target = path.parent / name if name else path
            heading = rf"(?mi)^#+ {re.escape(unquote(anchor)).replace(re.escape('-'), '[- ]')}$"
            if not target.exists() or (anchor and not re.search(heading, prose(target))):
                broken.append(f"{path.name}: {name}#{anchor}")
    assert not broken, f"Broken links: {', '.join(broken)}"


def examples_run() -> None:
    """Every `python` block of the README and docs runs; a block fenced as `py` is only shown."""
    blocks = [block for page in PAGES for block in re.findall(r"(?s)```python\n(.*?)```", prose(page))]
    assert blocks, "The README has lost its example"
    book.execute(new_notebook(cells=[new_code_cell(block) for block in blocks]))


def figures_agree() -> None:
    """The scores in the docs and the README are those of the results file."""
    suites = read_results()["prices"].values()
    rows = {
        solver: " | ".join([solver, *("{:.2f}/{:.2f}".format(*scores(suite[solver])) for suite in suites)])
        for solver in SOLVERS
    }
    missing = [row for row in rows.values() if row not in prose(book.ROOT / "docs" / "benchmarks.md")]
    missing += [row for row in [rows["convopt"]] if row not in prose(PAGES[0])]
    assert not missing, "Bring these rows up to date:\n" + "\n".join(missing)


def notebook_runs(path: Path) -> None:
    """Every cell runs, without an error or a warning."""
    book.execute(book.read(path))


def handout_runs(path: Path) -> None:
    """The student copy has no solution left, runs to its end, and finds its blanks empty."""
    notebook = book.execute(handout(book.read(path)))
    assert not any(re.match(r"#+ Solution", cell.source) for cell in notebook.cells)
    printed = "".join(out.get("text", "") for cell in notebook.cells for out in cell.get("outputs", []))
    assert "Not answered yet" in printed and "Correct." not in printed


def attempt(test: Callable[[], None]) -> tuple[str | None, float]:
    """What went wrong, if anything, and the seconds taken."""
    start, fault = time.perf_counter(), None
    try:
        test()
    except Exception as error:
        fault = f"{type(error).__name__}: {error}"
    return fault, time.perf_counter() - start


def main(names: list[str]) -> int:
    """Run the tests, print a line for each, and return the number that failed."""
    paths = book.notebooks(names)
    tests: dict[str, Callable[[], None]] = {}
    if not names:
        tests = {
            "export is current": export_is_current,
            "links": links_resolve,
            "examples": examples_run,
            "figures": figures_agree,
        }
    tests |= {str(path.relative_to(book.ROOT)): partial(notebook_runs, path) for path in paths}
    tests |= {
        f"handout {path.name}": partial(handout_runs, path) for path in paths if path in book.chapters()
    }
    failed = 0
    with ProcessPoolExecutor(book.WORKERS) as pool:
        for name, (fault, seconds) in zip(tests, pool.map(attempt, tests.values()), strict=True):
            print(f"{'FAIL' if fault else 'ok':4} {name} ({seconds:.0f} s)", flush=True)
            if fault:
                failed += 1
                print(fault, flush=True)
    print(f"{len(tests) - failed} passed, {failed} failed")
    return failed


if __name__ == "__main__":
    sys.exit(bool(main(sys.argv[1:])))
