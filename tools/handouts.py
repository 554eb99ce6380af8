"""Write student copies of the chapters to _handouts/, with blanks in place of the solutions.

A solution runs from its `Solution N` heading to the next heading. Of its cells only those that call
`check` are kept, and every name that they need from the solution is left for the student to fill in.
"""

import ast
import re
from itertools import groupby

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

import book

HEADING = re.compile(r"#+ (?:Solution (\d+))?")


def is_check(cell: NotebookNode) -> bool:
    """Whether the cell marks an answer."""
    return cell.cell_type == "code" and re.search(r"\bcheck\(", cell.source) is not None


def blanks(source: str, wanted: set[str]) -> list[str]:
    """An empty version of each function and variable of `source` that is in `wanted`."""
    found = []
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef) and node.name in wanted:
            found.append(f"def {node.name}({ast.unparse(node.args)}):\n    return ...  # your code here")
        elif isinstance(node, ast.Assign):
            targets = [n.id for target in node.targets for n in ast.walk(target) if isinstance(n, ast.Name)]
            found += [f"{name} = ...  # your answer here" for name in targets if name in wanted]
    return found


def unanswered(number: str, solution: list[NotebookNode]) -> list[NotebookNode]:
    """The cells that stand in for one solution."""
    checks = [cell for cell in solution if is_check(cell)]
    code = [cell.source for cell in solution if cell.cell_type == "code" and not is_check(cell)]
    wanted = {n.id for cell in checks for n in ast.walk(ast.parse(cell.source)) if isinstance(n, ast.Name)}
    gaps = "\n\n\n".join(gap for source in code for gap in blanks(source, wanted))
    prompt = new_markdown_cell(f"### Your answer {number}\n\n*Write your reasoning here.*")
    return [prompt, new_code_cell(gaps or "# Room to experiment."), *checks]


def handout(notebook: NotebookNode) -> NotebookNode:
    """Turn a chapter into its student copy, in place."""
    numbered, number = [], None
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = re.sub(r"(?m)^#\|.*\n?", "", cell.source)
            cell.outputs, cell.execution_count = [], None
        elif heading := HEADING.match(cell.source):
            number = heading[1]
        if cell.source:
            numbered.append((number, cell))
    notebook.cells = []
    for number, group in groupby(numbered, key=lambda pair: pair[0]):
        cells = [cell for _, cell in group]
        notebook.cells += unanswered(number, cells) if number else cells
    return notebook


if __name__ == "__main__":
    folder = book.ROOT / "_handouts"
    folder.mkdir(exist_ok=True)
    for path in sorted(book.NBS.glob("*.ipynb")):
        nbformat.write(handout(book.read(path)), folder / path.name)
    print(f"Student copies are in {folder.name}/")
