"""Finding each student's notebook in a folder, whatever it is called and however it was saved."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qcd.classroom.assignment import CODE_STUB, Assignment, defined_functions, grade_id, role

MAX_BYTES = 50_000_000
_LITTER = {"__macosx", "__pycache__", "thumbs.db", "desktop.ini"}


@dataclass(frozen=True)
class Cell:
    """A submitted cell. Its `labels` are its id and its nbgrader id, if it still has them."""

    kind: str
    source: str
    labels: tuple[str, ...]


@dataclass
class Submission:
    """A student's cells. Without any, the notes say what is wrong."""

    student: str
    file: str = ""
    cells: list[Cell] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def files_by_student(folder: Path) -> dict[str, list[Path]]:
    """Each file of `folder` is named after a student, and so is each folder in it."""
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder: give the folder that holds the submissions")
    students: dict[str, list[Path]] = defaultdict(list)
    for path in sorted(folder.iterdir()):
        if not _is_litter(Path(path.name)):
            if path.is_dir():
                inside = [p for p in path.rglob("*") if not _is_litter(p.relative_to(path))]
                students[path.name] += sorted(p for p in inside if p.is_file())
            else:
                students[path.stem.removesuffix(".ipynb")].append(path)
    if not students:
        raise ValueError(f"{folder} holds no submissions")
    return dict(students)


def read_submission(
    student: str, files: list[Path], folder: Path, assignment: Assignment
) -> Submission:
    """Of the student's notebooks for this assignment, the most complete, and then the newest."""
    notebooks, problems = {}, []
    for path in files:
        try:
            cells = read_cells(path)
            if not _belongs(cells, assignment):
                raise ValueError(f"is not a notebook of assignment {assignment.name}")
            notebooks[path] = cells
        except ValueError as error:
            problems.append(f"{path.name} {error}.")
    if not notebooks:
        return Submission(student, notes=problems[:5] or ["No file was submitted."])
    best = max(notebooks, key=lambda p: (_answered(notebooks[p], assignment), p.stat().st_mtime))
    file = best.relative_to(folder).as_posix()
    notes = [f"Of {len(notebooks)} notebooks, {file} was graded."] if len(notebooks) > 1 else []
    return Submission(student, file, notebooks[best], notes)


def read_cells(path: Path) -> list[Cell]:
    """Only the cells' text is needed, so a notebook that breaks the schema elsewhere is read."""
    try:
        if not path.is_file():
            raise ValueError("is not an ordinary file")
        if path.stat().st_size > MAX_BYTES:
            raise ValueError(f"is larger than {MAX_BYTES // 10**6} MB: clear its outputs")
        content = path.read_bytes()
    except OSError as error:
        raise ValueError(f"cannot be read ({error.strerror})") from None
    try:
        # A legacy code page can only garble comments and prose, so it costs no points.
        text = content.decode(json.detect_encoding(content), errors="replace")
        return [_cell(raw) for raw in json.loads(text)["cells"]]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise ValueError("is not a notebook, or is damaged") from None


def _cell(raw: dict[str, Any]) -> Cell:
    source = "".join(raw.get("source") or "").replace("\r\n", "\n")
    try:
        labels = [grade_id(raw), raw.get("id")]
    except (KeyError, AttributeError):
        labels = [raw.get("id")]
    return Cell(
        str(raw["cell_type"]),
        source.encode(errors="replace").decode(),
        tuple(label for label in labels if isinstance(label, str)),
    )


def _is_litter(path: Path) -> bool:
    return any(part.startswith(".") or part.lower() in _LITTER for part in path.parts)


def _belongs(cells: list[Cell], assignment: Assignment) -> bool:
    answers = {grade_id(cell) for cell in assignment.notebook.cells if role(cell) == "answer"}
    functions = assignment.functions
    return any(
        answers & set(cell.labels) or functions & defined_functions(cell.source) for cell in cells
    )


def _answered(cells: list[Cell], assignment: Assignment) -> int:
    attempts = "\n".join(cell.source for cell in cells if CODE_STUB[-1] not in cell.source)
    return len(assignment.functions & defined_functions(attempts))
