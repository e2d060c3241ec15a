"""Writing a course: the teacher's notebooks with the class's seed, and the students' from them."""

import copy
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from nbformat import NotebookNode
from nbgrader import preprocessors
from nbgrader.nbgraderformat import MetadataValidator, ValidationError

from qcd.companion.classroom import grading
from qcd.companion.classroom.assignment import Assignment, choose
from qcd.companion.classroom.colab import with_colab_cell, without_colab_cell
from qcd.companion.classroom.course import Course
from qcd.companion.classroom.proofreading import proofread
from qcd.companion.classroom.shipped import shipped_paths
from qcd.companion.errors import PublishingError
from qcd.companion.notebooks import notebook_bytes, read_notebook
from qcd.system import replace_file

# The steps of `nbgrader generate_assignment` that need no database.
_STEPS = (
    preprocessors.LockCells,
    preprocessors.ClearSolutions,
    preprocessors.ClearOutput,
    preprocessors.ClearHiddenTests,
    preprocessors.ClearMarkScheme,
    preprocessors.ComputeChecksums,
)


def student_notebook(assignment: Assignment) -> NotebookNode:
    """The assignment without its solutions, hidden tests and marking guide."""
    proofread(assignment)
    notebook = copy.deepcopy(assignment.notebook)
    try:
        MetadataValidator().validate_nb(notebook)
        for step in _STEPS:
            notebook, _ = step().preprocess(notebook, {})
    except (RuntimeError, ValidationError) as error:
        cause = str(error).splitlines()[0]
        raise ValueError(f"nbgrader cannot release {assignment.name}: {cause}") from None
    return notebook


def release(
    course: Course,
    names: Sequence[str],
    seed: int | None,
    colab: str = "",
    on_trial: Callable[[Assignment], object] = lambda _: None,
) -> list[Assignment]:
    """Release the named assignments, or all. No file that exists is changed.

    A teacher's notebook that the course has already is used as it stands, edits included, and
    the data files beside it are handed out with it. The students' notebooks get the cell `colab`.
    Nothing is written until every model solution has passed; `on_trial` is told as each begins.
    """
    if seed is not None and not 0 <= seed < 10**18:
        raise ValueError(
            f"--seed is {seed}, but must be a whole number from 0, of at most 18 digits"
        )
    available = sorted({p.stem: p for p in [*shipped_paths(), *course.sources]}.values(), key=str)
    paths = sorted({choose(name, available) for name in names} or available, key=lambda p: p.stem)
    assignments = [_for_course(course, path, seed) for path in paths]
    files = {}
    for assignment in assignments:
        source, handout = course.source(assignment.name), course.handout(assignment.name)
        if not os.path.lexists(source):
            files[source] = notebook_bytes(assignment.notebook)
        handed_out = {handout.parent / path: data for path, data in assignment.files.items()}
        notebook = student_notebook(assignment)
        if not _is_handed_out(notebook, handout):
            notebook = with_colab_cell(notebook, colab) if colab else notebook
            handed_out[handout] = notebook_bytes(notebook)
        for path, content in handed_out.items():
            if not os.path.lexists(path):
                files[path] = content
            elif path.read_bytes() != content:
                raise ValueError(f"{path} exists and would change: move or delete it first")
    for assignment in assignments:
        on_trial(assignment)
        try:
            grading.try_model_solution(assignment)
        except PublishingError as error:
            raise PublishingError(f"nothing was released: {error}") from None
    for path in files:
        path.parent.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        replace_file(path, content)
    return assignments


def _is_handed_out(notebook: NotebookNode, path: Path) -> bool:
    """Whether `path` holds this notebook already, with whichever cell for Colab, or with none."""
    with suppress(OSError, ValueError):
        return without_colab_cell(read_notebook(path)) == without_colab_cell(notebook)
    return False


def _for_course(course: Course, path: Path, seed: int | None) -> Assignment:
    assignment = Assignment.read(path)
    if path in course.sources:
        if seed not in (None, assignment.seed):
            raise ValueError(
                f"{path} was released with seed {assignment.seed}: "
                f"for seed {seed}, choose another --course"
            )
        return replace(assignment, files=course.data_files(assignment.name))
    if seed is None and course.sources:
        seed = Assignment.read(course.sources[0]).seed
    return assignment if seed is None else assignment.with_seed(seed)
