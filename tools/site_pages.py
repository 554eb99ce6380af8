"""Turn the book's notebooks and the pages in docs/ into what the site shows."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

import nbformat
from myst_parser.slugs import github_slugify
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

import book
from site_slider import LIFT_CALL, lift_picture

DOCS = book.ROOT / "docs"
SOURCE = book.ROOT / "_build" / "source"
DIRECTIVE = re.compile(r"(?m)^#\| *(\w*).*\n?")
# Code and maths match first, so that only a real link fills the groups.
LINK = re.compile(r"(?s)```.*?```|`[^`]*`|\$\$.*?\$\$|\$[^$\n]*\$|\]\((?!\w+:)([^)#]*)#?([^)]*)\)")


def lookup_pages() -> list[Path]:
    """The pages in docs/: first how to use the package, and last how to change it."""
    rank = {"usage": 0, "api": 1, "contributing": 3}
    return sorted([*DOCS.glob("*.md"), *DOCS.glob("*.rst")], key=lambda path: (rank.get(path.stem, 2), path))


def staged(path: Path) -> Path:
    """Where Sphinx finds a file. Notebooks move to the top, so that index.ipynb is the front page."""
    if path.suffix == ".ipynb" and path.is_relative_to(book.NBS):
        return SOURCE / path.relative_to(book.NBS)
    return SOURCE / "docs" / path.name if path in lookup_pages() else path


def relative(target: Path, page: Path) -> str:
    """The way from the staged copy of `page` to `target`."""
    return Path(os.path.relpath(target, staged(page).parent)).as_posix()


def relink(text: str, page: Path) -> str:
    """Point the links of `page` at the staged files, and spell their anchors as MyST does."""

    def moved(match: re.Match[str]) -> str:
        name, anchor = match.groups()
        if name is None:
            return match[0]
        target = name and relative(staged((page.parent / name).resolve()), page)
        return f"]({target}{anchor and '#' + github_slugify(unquote(anchor))})"

    return LINK.sub(moved, text)


def download(label: str, path: Path) -> str:
    """Markdown for a download of the notebook as it is in the repository."""
    return f"{{download}}`{label} <{relative(path, path)}>`"


def slider_stand_in(cell: NotebookNode, path: Path) -> NotebookNode:
    """What takes the place of a widget, which would be dead without a kernel."""
    if LIFT_CALL in cell.source:
        return new_markdown_cell(lift_picture(SOURCE / "_static" / "lift", staged(path).parent))
    note = f"The sliders for this step need a running kernel: {download('download the notebook', path)}."
    return new_markdown_cell(f"```{{note}}\n{note}\n```")


def shown(cell: NotebookNode, path: Path) -> NotebookNode | None:
    """The cell as the site shows it, or None if it is left out."""
    if cell.cell_type == "markdown":
        cell.source = relink(cell.source, path)
        return cell
    tags, directives = cell.metadata.setdefault("tags", []), DIRECTIVE.findall(cell.source)
    if "slider" in tags:
        return slider_stand_in(cell, path)
    if "export" in directives:
        tags.append("exported")
    cell.source = DIRECTIVE.sub("", cell.source).strip()
    return cell if cell.source and "hide" not in directives else None


def notebook_page(path: Path, ending: str = "") -> str:
    """The notebook that Sphinx reads, with a download below its title and the Markdown `ending`."""
    notebook = book.read(path)
    notebook.cells = [cell for original in notebook.cells if (cell := shown(original, path))]
    title, _, rest = notebook.cells[0].source.partition("\n")
    offer = f"```{{container}} notebook-download\n{download('Download this notebook', path)}\n```"
    notebook.cells[0].source = f"{title}\n\n{offer}\n{rest}"
    notebook.cells.append(new_markdown_cell(ending))
    return nbformat.writes(notebook)
