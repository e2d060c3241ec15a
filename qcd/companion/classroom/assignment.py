"""A teacher's notebook in nbgrader's format, with its solutions, tests and marking guide."""

import copy
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

from nbformat import NotebookNode

from qcd.companion.notebooks import read_notebook

SEED_LINE = re.compile(r"^CLASS_SEED = (\d{1,40})\b", re.MULTILINE)
WRITTEN_STUB = "YOUR ANSWER HERE"
CODE_STUB = ("# YOUR CODE HERE", "raise NotImplementedError()")
LINE_START = r"^(?:[ \t>#*_-]|<!--|<\w+>)*"  # and whatever markup follows it
MARKING_GUIDE = re.compile(
    rf"{LINE_START}((?:mark|marking|grading) (?:guide|scheme|notes)|answer key)(?![a-z])",
    re.IGNORECASE | re.MULTILINE,
)

_FUNCTION = re.compile(r"^def (\w+)\(", re.MULTILINE)
_VARIABLE = re.compile(r"^(\w+) = ", re.MULTILINE)


@dataclass(frozen=True)
class Assignment:
    """The `files` are the teacher's data, which are put beside every student's notebook."""

    name: str
    notebook: NotebookNode
    files: Mapping[PurePosixPath, bytes] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path) -> "Assignment":
        assignment = cls(path.stem, read_notebook(path))
        if not any(SEED_LINE.search(cell.source) for cell in assignment.notebook.cells):
            raise ValueError(f"{path} has lost its line `CLASS_SEED = ...`")
        return assignment

    @property
    def setup(self) -> NotebookNode:
        """The cell with the imports and the class's numbers."""
        return next(cell for cell in self.notebook.cells if SEED_LINE.search(cell.source))

    @property
    def seed(self) -> int:
        return int(SEED_LINE.findall(self.setup.source)[0])

    @property
    def tasks(self) -> list[NotebookNode]:
        """The cells in which students write code. Here they hold the model solution."""
        return [cell for cell in self.notebook.cells if role(cell) == "answer"]

    @property
    def tests(self) -> list[NotebookNode]:
        return [cell for cell in self.notebook.cells if role(cell) == "test"]

    @property
    def written(self) -> list[NotebookNode]:
        """The answers that a teacher marks. Here they hold the marking guide."""
        return [cell for cell in self.notebook.cells if role(cell) == "written"]

    @property
    def answer_names(self) -> set[str]:
        """The functions and the variables that students define."""
        answers = "\n".join(cell.source for cell in self.tasks)
        return defined_functions(answers) | set(_VARIABLE.findall(answers))

    def with_seed(self, seed: int) -> "Assignment":
        other = replace(self, notebook=copy.deepcopy(self.notebook))
        other.setup.source = SEED_LINE.sub(f"CLASS_SEED = {seed}", other.setup.source)
        return other


def role(cell: NotebookNode) -> str:
    """One of "answer", "test", "written" and "given"."""
    flags = cell.metadata.get("nbgrader", {})
    if flags.get("solution"):
        return "written" if flags.get("grade") and cell.cell_type != "code" else "answer"
    return "test" if flags.get("grade") else "given"


def grade_id(cell: Mapping[str, Any]) -> str | None:
    return cell["metadata"].get("nbgrader", {}).get("grade_id")


def points(*cells: NotebookNode) -> float:
    return sum(float(cell.metadata.nbgrader.points) for cell in cells)


def defined_functions(source: str) -> set[str]:
    return set(_FUNCTION.findall(source))


def region(name: str) -> re.Pattern[str]:
    """The lines from nbgrader's `BEGIN name` to `END name`: their indentation, and the inside."""
    return re.compile(
        rf"^([ \t]*)[^\n]*BEGIN {name}[^\n]*\n(.*?)^[^\n]*END {name}[^\n]*", re.M | re.S
    )


def visible_part(cell: NotebookNode) -> str:
    if "HIDDEN TESTS" not in cell.source:  # the search is slow on long lines of prose
        return cell.source.strip()
    return region("HIDDEN TESTS").sub("", cell.source).strip()


def hidden_part(cell: NotebookNode) -> str:
    return "\n".join(inside for _, inside in region("HIDDEN TESTS").findall(cell.source))


def choose(name: str, paths: Sequence[Path]) -> Path:
    """The notebook called `1_shiryaev`, `shiryaev` or `1`."""
    wanted = Path(name).name.removesuffix(".ipynb").lower().replace("-", "_")
    for path in paths:
        if wanted in (path.stem.lower(), *path.stem.lower().split("_", 1)):
            return path
    raise ValueError(f"no assignment {name!r}; there are {', '.join(p.stem for p in paths)}")
