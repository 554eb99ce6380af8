"""Build the site into _site/, from the outputs stored in the notebooks. A warning is an error."""

import shutil
import sys
from pathlib import Path

from sphinx.cmd.build import build_main

import book
from site_pages import DOCS, SOURCE, lookup_pages, notebook_page, relink, staged

SITE = book.ROOT / "_site"
FRONT = book.NBS / "index.ipynb"


def contents() -> str:
    """Markdown for the side navigation."""
    notebooks = [path for path in book.notebooks([]) if path != FRONT]
    parts = {
        "The book": [path for path in notebooks if path.parent == book.NBS],
        "Reference": lookup_pages(),
        "Under the hood": [path for path in notebooks if path.parent != book.NBS],
    }
    trees = []
    for caption, paths in parts.items():
        names = "\n".join(staged(path).relative_to(SOURCE).as_posix() for path in paths)
        trees.append(f"```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{names}\n```")
    return "\n\n".join(trees)


def stage(path: Path) -> None:
    """Write one page where Sphinx will read it."""
    if path.suffix == ".ipynb":
        text = notebook_page(path, contents() if path == FRONT else "")
    else:
        text = relink(path.read_text(encoding="utf-8"), path)
    staged(path).parent.mkdir(parents=True, exist_ok=True)
    staged(path).write_text(text, encoding="utf-8")


def main() -> int:
    """Build afresh, so that no old page lingers and no warning is skipped. Returns Sphinx's status."""
    for folder in (SOURCE.parent, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(DOCS / "_static", SOURCE / "_static")
    for path in [*book.notebooks([]), *lookup_pages()]:
        stage(path)
    # myst-nb leaves working files beside the output, so that is moved into place afterwards.
    html, doctrees = SOURCE.with_name("html"), SOURCE.with_name("doctrees")
    status = build_main(["-q", "-W", "-c", str(DOCS), "-d", str(doctrees), str(SOURCE), str(html)])
    if html.exists():
        html.rename(SITE)
    print("The site has faults: see above" if status else f"The site starts at {SITE.name}/index.html")
    return status


if __name__ == "__main__":
    sys.exit(main())
