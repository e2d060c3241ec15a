"""The cell that installs the library on Colab.

It names the website's address, which may change. So no teacher's notebook keeps it, and each
students' version gets the current one when it is written.
"""

import copy

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

ID = "colab"


def with_colab_cell(notebook: NotebookNode, source: str) -> NotebookNode:
    """A copy in which `source` is the first code cell, in place of any earlier such cell."""
    notebook = without_colab_cell(notebook)
    cell = new_code_cell(source, id=ID, metadata={"tags": [ID]})
    if notebook.nbformat_minor < 5:  # which has no ids
        del cell["id"]
    place = next(i for i, other in enumerate(notebook.cells) if other.cell_type == "code")
    notebook.cells.insert(place, cell)
    return notebook


def without_colab_cell(notebook: NotebookNode) -> NotebookNode:
    notebook = copy.copy(notebook)
    notebook.cells = [cell for cell in notebook.cells if ID not in cell.metadata.get("tags", [])]
    return notebook


def is_colab_code(source: str) -> bool:
    """Whether a submitted cell is this one, of whatever version, though it has lost its tag."""
    return '"google.colab" in sys.modules' in source
