"""Running each submission against the teacher's tests.

nbgrader's own autograder gives no points to a test that prints a warning, gives up on a notebook
whose kernel dies, and shows the hidden tests in its feedback. So the cells are run here.
"""

import ast
import builtins
import os
import tempfile
import threading
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from qcd.classroom.assignment import Assignment, grade_id, points
from qcd.classroom.checking import CalledLibraryError
from qcd.classroom.kernel import START_SECONDS, Failure, Kernel
from qcd.classroom.merging import Plan, hidden_part, merge
from qcd.classroom.submissions import Submission, read_submission
from qcd.publishing.errors import PublishingError

# A hidden test sees the variables as they were at its place in the notebook.
_SAVE = "vars(get_ipython()).setdefault('saved_globals', {{}})[{!r}] = dict(globals())"
_RESTORE = "globals().update(get_ipython().saved_globals[{!r}])\n"


@dataclass
class Result:
    """A student's outcome. `lost` says why, for each test that earned nothing."""

    student: str
    file: str
    lost: dict[str, str]
    written: str = ""
    notes: list[str] = field(default_factory=list)

    def earned(self, assignment: Assignment) -> dict[str, float]:
        return {
            str(grade_id(test)): 0.0 if grade_id(test) in self.lost else points(test)
            for test in assignment.tests
        }


def try_model_solution(assignment: Assignment) -> str:
    """Run the teacher's own notebook, which must pass, and return what it prints.

    This also compiles the library, so that the first student does not pay for it.
    """
    with tempfile.TemporaryDirectory(prefix="qcd-", ignore_cleanup_errors=True) as scratch:
        printed = Path(scratch) / "printed.txt"
        with _kernel(assignment, START_SECONDS, threading.Event(), printed) as kernel:
            for number, cell in enumerate(assignment.notebook.cells, 1):
                is_due = cell.cell_type == "code" and cell is not assignment.setup
                if is_due and (failure := kernel.run(cell.source)):
                    raise PublishingError(
                        f"nothing was graded: with the model solution, cell {number} of "
                        f"{assignment.name} {_in_full(failure)}"
                    )
        return printed.read_text(encoding="utf-8")


@contextmanager
def _kernel(
    assignment: Assignment, timeout: float, stop: threading.Event, printed: Path | None = None
) -> Iterator[Kernel]:
    with tempfile.TemporaryDirectory(prefix="qcd-", ignore_cleanup_errors=True) as scratch:
        kernel = Kernel(Path(scratch), timeout, stop, printed)
        try:
            kernel.start(assignment.setup.source)
            yield kernel
        finally:
            kernel.close()


def grade_folder(
    assignment: Assignment,
    folder: Path,
    students: Mapping[str, list[Path]],
    timeout: float,
    jobs: int | None,
) -> Generator[Result, None, None]:
    """The result of each student, in order, from their files in `folder`."""
    stop = threading.Event()

    def grade_student(student: str) -> Result:
        submission = read_submission(student, students[student], folder, assignment)
        return grade(assignment, submission, timeout, stop)

    pool = ThreadPoolExecutor(jobs or min(os.cpu_count() or 1, 4))
    try:
        yield from pool.map(grade_student, students)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def grade(
    assignment: Assignment, submission: Submission, timeout: float, stop: threading.Event
) -> Result:
    if not submission.cells:
        lost = {str(grade_id(test)): "There was nothing to run." for test in assignment.tests}
        return Result(submission.student, "", lost, notes=submission.notes)
    plan = merge(assignment, submission.cells)
    result = Result(submission.student, submission.file, {}, plan.written)
    result.notes = submission.notes + plan.notes
    with _kernel(assignment, timeout, stop) as kernel:
        _run_visible(kernel, plan, result)
        # These come last, so that no message that a student reads can have seen them.
        _run_hidden(kernel, assignment, result)
    return result


def _run_visible(kernel: Kernel, plan: Plan, result: Result) -> None:
    troubles = []
    for step in plan.steps:
        failure = kernel.run(f"{step.code}\n{_SAVE.format(step.test)}" if step.test else step.code)
        if failure and step.test:
            unanswered = failure.exception == "NotImplementedError"
            why = "needs a function that is not written yet." if unanswered else _in_full(failure)
            result.lost[step.test] = f"The visible test {why}"
        elif failure and step.number and failure.exception != "NotImplementedError":
            troubles.append(f"Cell {step.number} {_in_full(failure)}")
    result.notes += troubles[:5]


def _run_hidden(kernel: Kernel, assignment: Assignment, result: Result) -> None:
    for test in assignment.tests:
        name, code = str(grade_id(test)), hidden_part(test)
        if code and name not in result.lost:
            failure = kernel.run(_RESTORE.format(name) + code, repeat_after_crash=False)
            if failure:
                result.lost[name] = f"A hidden test {_discreetly(failure, code)}"


def _in_full(failure: Failure) -> str:
    if failure.exception is None:
        return f"{failure.message}."
    said = " ".join(f"{failure.exception}: {failure.message}".split()).removesuffix(":")
    return f"failed. {said[:300]}"


def _discreetly(failure: Failure, hidden_code: str) -> str:
    """Repeat only the teacher's own hints: any other text could hold the hidden inputs."""
    if failure.exception is None:
        return f"{failure.message}."
    if failure.exception == CalledLibraryError.__name__:
        return "found a call to qcd for what you were asked to write."
    if failure.exception == "AssertionError" and failure.message in _hints(hidden_code):
        return f"failed. {failure.message}"
    return f"raised {failure.exception if hasattr(builtins, failure.exception) else 'an error'}."


def _hints(code: str) -> set[object]:
    """The messages of the assertions, where they are plain strings."""
    try:
        nodes = list(ast.walk(ast.parse(code)))
    except SyntaxError:
        return set()
    messages = [node.msg for node in nodes if isinstance(node, ast.Assert)]
    return {message.value for message in messages if isinstance(message, ast.Constant)}
