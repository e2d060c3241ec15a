"""Which cells of a chapter run in the page, and the parameters that they run with."""

from typing import Any

from nbformat import NotebookNode

from qcd.companion.publishing.in_page.reading import reading

RUNNABLE_TAGS = {"from-scratch", "runnable"}


def runnable_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if RUNNABLE_TAGS & set(cell.metadata.get("tags", []))]


def readings(notebook: NotebookNode) -> list[dict[str, Any] | None]:
    """What each runnable cell depends on, as `reading` gives it."""
    found, earlier = [], list[str]()
    for cell in runnable_cells(notebook):
        found.append(reading(earlier, cell.source))
        if "from-scratch" in cell.metadata.tags:
            earlier.append(cell.source)
    return found


def parameters_source(notebook: NotebookNode) -> str:
    """The code that sets the chapter's parameters, with whatever a profile has changed."""
    tags = {"parameters", "injected-parameters"}
    cells = [cell for cell in notebook.cells if tags & set(cell.metadata.get("tags", []))]
    return "\n".join(cell.source.strip() for cell in cells)
