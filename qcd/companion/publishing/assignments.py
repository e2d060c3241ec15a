"""The student notebooks that the Teaching page offers for download.

The website is built without nbgrader, so its markers are applied here. A test holds the result to
nbgrader's own.
"""

import copy
from collections.abc import Mapping
from pathlib import Path

from nbformat import NotebookNode

from qcd.companion.book import Book
from qcd.companion.classroom.assignment import CODE_STUB, WRITTEN_STUB, Assignment, region, role
from qcd.companion.classroom.colab import with_colab_cell
from qcd.companion.classroom.proofreading import proofread
from qcd.companion.classroom.shipped import shipped_paths
from qcd.companion.errors import PublishingError
from qcd.companion.notebooks import save_notebook
from qcd.companion.publishing.reader_notes import colab_source

_MARKERS = ("SOLUTION", "HIDDEN TESTS", "MARK SCHEME")
_ELSEWHERE = (
    "This site was built from the website's download of `qcd`, which has no assignments. They are "
    "in the folder `assignments` of the project's sources, and a site built from those offers the "
    "student notebooks here."
)


def prepare(source: Path, notebooks: Mapping[str, NotebookNode]) -> None:
    folder = source / "book" / "_generated"
    folder.mkdir(parents=True, exist_ok=True)
    # `source` has the settings of the book that is being built, which may not be this package's.
    links, book = [], Book(source) if (source / "_config.yml").exists() else None
    for path in shipped_paths():
        save_notebook(without_answers(Assignment.read(path), book), folder / path.name)
        links.append(f"{{download}}`{path.name} </book/_generated/{path.name}>`")
    text = f"The student notebooks: {', '.join(links)}." if links else _ELSEWHERE
    (folder / "assignments.md").write_text(text + "\n", encoding="utf-8")


def colab_cell(book: Book | None = None) -> str:
    """The chapters' cell for Colab, with the address that `book` or this package's book has."""
    return colab_source((book or Book.find()).site_url())


def without_answers(assignment: Assignment, book: Book | None = None) -> NotebookNode:
    """The students' version, as the website of `book` offers it."""
    try:
        proofread(assignment)
    except ValueError as error:
        raise PublishingError(error) from None
    notebook = copy.deepcopy(assignment.notebook)
    for number, cell in enumerate(notebook.cells, 1):
        cell.source = _public_source(cell)
        if any(f"{edge} {name}" in cell.source for edge in ("BEGIN", "END") for name in _MARKERS):
            raise PublishingError(f"cell {number} of {assignment.name} has a misplaced marker")
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        if "nbgrader" in cell.metadata:
            cell.metadata.deletable = False
            if role(cell) in ("test", "given"):
                cell.metadata.editable = False
    return with_colab_cell(notebook, colab_cell(book))


def _public_source(cell: NotebookNode) -> str:
    if role(cell) == "written":
        return WRITTEN_STUB
    if role(cell) == "answer":
        stub = "\n".join(rf"\1{line}" for line in CODE_STUB)
        source, regions = region("SOLUTION").subn(stub, cell.source)
        return source if regions else "\n".join(CODE_STUB)
    return region("HIDDEN TESTS").sub("", cell.source).removesuffix("\n")
