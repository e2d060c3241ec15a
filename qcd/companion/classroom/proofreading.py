"""Slips in a teacher's notebook that would give away an answer, or misstate the points."""

import math
import re
from collections.abc import Iterator, Sequence

from nbformat import NotebookNode

from qcd.companion.classroom.assignment import (
    LINE_START,
    MARKING_GUIDE,
    Assignment,
    defined_functions,
    grade_id,
    points,
    region,
    role,
)

# A test's ID heads its column in grades.csv, beside these.
_OTHER_COLUMNS = {"student", "automatic", "automatic_out_of", "written", "written_out_of"}
_OTHER_COLUMNS |= {"comment", "check", "file", "feedback", "id", "late", "export"}
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_STATED = re.compile(rf"[(\[]\s*{_NUMBER}\s*(?:points?|pts?\.?|marks?)\s*[)\]]", re.IGNORECASE)
_HEADING = re.compile(r"^(#{1,6}) +(.+)", re.MULTILINE)
_FENCED = re.compile(r"^```.*?^```", re.MULTILINE | re.DOTALL)
_TOTALS = {
    "test": re.compile(rf"tests give {_NUMBER} points?"),
    "written": re.compile(rf"points? and the written answers? {_NUMBER}"),
}
# Only as a label, as a sentence for students or a line of code may begin with these words too.
_SOLUTION = re.compile(
    rf"{LINE_START}(Solutions?|(?:Model|Sample) (?:[Ss]olution|[Aa]nswer)s?)"
    r"(?:[.:]?[*_]*(?:</|[ \t]*$)|[.:][*_]* |[*_]+[.: ])",
    re.MULTILINE,
)
_MARKER = re.compile(r"^[^\w\n]*(?:BEGIN|END)[ _]+(SOLUTION|HIDDEN|MARK(?=.SCHEME))", re.I | re.M)
# By a marker's first word: its name, and the type of cell in which nbgrader removes what it marks.
_MARKERS = {
    "SOLUTION": ("SOLUTION", 'a cell of the type "Autograded answer"'),
    "HIDDEN": ("HIDDEN TESTS", 'a cell of the type "Autograded tests"'),
    "MARK": ("MARK SCHEME", "one cell"),
}


def points_slips(assignment: Assignment) -> list[str]:
    """Each place where the text promises other points than the cells' metadata gives."""
    cells, slips = assignment.notebook.cells, []
    for number, said, stated, graded in _statements(assignment):
        worth = points(*filter(_has_points, graded))
        if not math.isclose(float(stated.replace(",", ".")), worth):
            places = [str(n) for n, cell in enumerate(cells, 1) if any(cell is g for g in graded)]
            given = (
                f"the points set for cell{'s' * (len(places) > 1)} {', '.join(places)} "
                f"come to {worth:g}"
                if places
                else 'no cell there has the type "Autograded tests" or "Manually graded answer"'
            )
            slips.append(f'Cell {number} says "{said}", but {given}.')
    return slips


def _statements(assignment: Assignment) -> Iterator[tuple[int, str, str, Sequence[NotebookNode]]]:
    """For each mention of points: its cell's number, its words, the points, the cells meant."""
    cells = assignment.notebook.cells
    headings = []
    for number, cell in enumerate(cells, 1):
        first_line = cell.source.partition("\n")[0]
        if role(cell) == "test" and first_line[:1] == "#" and (found := _STATED.search(first_line)):
            yield number, first_line.lstrip("# "), found[1], [cell]
        if cell.cell_type == "markdown" and role(cell) == "given":
            text = _FENCED.sub("", cell.source)
            headings += [(number, len(marks), title) for marks, title in _HEADING.findall(text)]
            for kind, pattern in _TOTALS.items():
                if found := pattern.search(text):
                    yield number, found[0], found[1], [c for c in cells if role(c) == kind]
    for index, (number, depth, title) in enumerate(headings):
        if found := _STATED.search(title):
            ends = (later for later, level, _ in headings[index + 1 :] if level <= depth)
            section = cells[number : next(ends, None)]
            yield number, title, found[1], [c for c in section if _is_graded(c)]


def _is_graded(cell: NotebookNode) -> bool:
    return bool(cell.metadata.get("nbgrader", {}).get("grade"))


def _has_points(cell: NotebookNode) -> bool:
    return isinstance(cell.metadata.nbgrader.get("points"), int | float)


def _metadata_slips(assignment: Assignment) -> list[str]:
    """What a cell that was copied, or only half filled in, gets wrong."""
    slips: list[str] = []
    first_with: dict[str, int] = {}
    for number, cell in enumerate(assignment.notebook.cells, 1):
        name = grade_id(cell)
        if name and (first := first_with.setdefault(name.lower(), number)) != number:
            slips.append(f'Cells {first} and {number} both have the ID "{name}". Change one.')
        if name and role(cell) == "test" and name.lower() in _OTHER_COLUMNS:
            slips.append(f'Cell {number} has the ID "{name}", which grades.csv uses. Change it.')
        if _is_graded(cell) and not _has_points(cell):
            slips.append(f"Cell {number} is graded, but has no number as its points.")
    return slips


def _leaks(assignment: Assignment) -> list[str]:
    """Each cell of which students would be shown something that is meant for the teacher."""
    tests = "\n".join(test.source for test in assignment.tests)
    asked = set(re.findall(r"own_work\(\s*(\w+)", tests)) - assignment.answer_names
    slips = []
    for number, cell in enumerate(assignment.notebook.cells, 1):
        shown = _shown(cell)
        if found := _MARKER.search(shown):
            name, place = _MARKERS[found[1].upper()]
            slips.append(
                f"Cell {number} has a misplaced marker. The lines ### BEGIN {name} and "
                f"### END {name} must be spelled so, and both be in {place}."
            )
        elif found := MARKING_GUIDE.search(shown) or _SOLUTION.search(shown):
            slips.append(
                f'Cell {number} would show students "{found[1]}". Move that text into the cell of '
                "the written answer, which only you see; if it is for students, reword its label."
            )
        elif role(cell) == "given" and cell.cell_type == "code":
            slips += [
                f"Cell {number} would show students {name}, which a test asks them to write. "
                'Give the cell the type "Autograded answer".'
                for name in sorted(asked & defined_functions(shown))
            ]
    return slips


def _shown(cell: NotebookNode) -> str:
    """What nbgrader leaves of a cell's text."""
    source = cell.source
    if "MARK SCHEME" in source:  # the search is slow on long lines of prose
        source = region("MARK SCHEME").sub("", source)
    if role(cell) in ("answer", "written"):
        outline, solutions = region("SOLUTION").subn("", source)
        return outline if solutions else ""
    return region("HIDDEN TESTS").sub("", source) if role(cell) == "test" else source


def proofread(assignment: Assignment) -> None:
    """Refuse a notebook with slips, and name them all, so that one round of edits is enough."""
    slips = [*_metadata_slips(assignment), *_leaks(assignment), *points_slips(assignment)]
    if slips:
        listing = "".join(f"\n  - {slip}" for slip in slips)
        raise ValueError(f"{assignment.name} cannot be handed out yet:{listing}")
