"""Running each submission against the teacher's tests.

nbgrader's own autograder gives no points to a test that prints a warning, gives up on a notebook
whose kernel dies, and shows the hidden tests in its feedback. So the cells are run here.
"""

import ast
import builtins
import tempfile
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from qcd.companion.classroom.assignment import (
    Assignment,
    grade_id,
    hidden_part,
    points,
    role,
    visible_part,
)
from qcd.companion.classroom.checking import CalledLibraryError
from qcd.companion.classroom.exports import Student
from qcd.companion.classroom.kernel import START_SECONDS, Failure, Files, Kernel, examiner_call
from qcd.companion.classroom.merging import Step, merge
from qcd.companion.classroom.submissions import Submission, read_submission
from qcd.companion.errors import PublishingError
from qcd.system import usable_cores

_INHERITED = (
    "An earlier test failed too. If this task uses that function, the mistake may be there and "
    "not here."
)


@dataclass
class Result:
    """A student's outcome. `lost` says why, for each test that earned nothing.

    If the grader itself failed, the student is not `graded`, and has no mark rather than zero.
    """

    student: Student
    submission: Submission
    lost: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    graded: bool = True

    def earned(self, assignment: Assignment) -> dict[str, float]:
        return {
            str(grade_id(test)): 0.0 if grade_id(test) in self.lost else points(test)
            for test in assignment.tests
        }


def try_model_solution(assignment: Assignment) -> str:
    """Run the teacher's own notebook, which must pass, and return what it prints.

    The hidden tests come last, as for a student, so a visible test that leans on one fails here.
    This also compiles the library, so that the first student does not pay for it.
    """
    visible, hidden = [], []
    for number, cell in enumerate(assignment.notebook.cells, 1):
        if cell.cell_type != "code" or cell is assignment.setup:
            continue
        place = f"cell {number} of {assignment.name}"
        if role(cell) == "test":
            name = str(grade_id(cell))
            visible.append((place, _code(Step(visible_part(cell), test=name))))
            if code := hidden_part(cell):
                hidden.append((f"a hidden test in {place}", examiner_call("hidden", name, code)))
        else:
            is_answer = role(cell) == "answer"
            visible.append((place, _code(Step(cell.source, number if is_answer else None))))
    with tempfile.TemporaryDirectory(prefix="qcd-", ignore_cleanup_errors=True) as scratch:
        printed = Path(scratch) / "printed.txt"
        with _kernel(assignment, {}, START_SECONDS, threading.Event(), printed) as kernel:
            for place, code in [*visible, *hidden]:
                if failure := kernel.run(code):
                    raise PublishingError(f"with the model solution, {place} {_in_full(failure)}")
        return printed.read_text(encoding="utf-8")


@contextmanager
def _kernel(
    assignment: Assignment,
    helpers: Files,
    timeout: float,
    stop: threading.Event,
    printed: Path | None = None,
) -> Iterator[Kernel]:
    with tempfile.TemporaryDirectory(prefix="qcd-", ignore_cleanup_errors=True) as scratch:
        kernel = Kernel(Path(scratch), timeout, stop, printed)
        try:
            kernel.start(
                assignment.setup.source, assignment.answer_names, assignment.files, helpers
            )
            yield kernel
        finally:
            kernel.close()


def grade_class(
    assignment: Assignment, students: Sequence[Student], timeout: float, jobs: int | None
) -> Generator[Result, None, None]:
    """The result of each student, in order."""
    stop = threading.Event()

    def grade_student(student: Student) -> Result:
        try:
            return grade(assignment, student, timeout, stop)
        except Exception as error:  # whatever it is, the others keep their grades
            note = f"Not graded, as the grader failed: {type(error).__name__}: {error}"
            return Result(student, Submission(), notes=[note[:400]], graded=False)

    pool = ThreadPoolExecutor(jobs or min(usable_cores(), 4))
    try:
        yield from pool.map(grade_student, students)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def grade(
    assignment: Assignment, student: Student, timeout: float, stop: threading.Event
) -> Result:
    submission = read_submission(student, assignment)
    if not submission.cells:
        lost = {str(grade_id(test)): "There was nothing to run." for test in assignment.tests}
        return Result(student, submission, lost, submission.notes)
    plan = merge(assignment, submission.cells)
    lost, troubles = run_tests(assignment, plan.steps, submission.helpers, timeout, stop)
    return Result(student, submission, lost, [*submission.notes, *plan.notes, *troubles])


def run_tests(
    assignment: Assignment, steps: list[Step], helpers: Files, timeout: float, stop: threading.Event
) -> tuple[dict[str, str], list[str]]:
    """Return why each lost test was lost, and what went wrong in the student's own cells."""
    with _kernel(assignment, helpers, timeout, stop) as kernel:
        lost, troubles = _run_visible(kernel, steps)
        # These come last, so that no message that a student reads can have seen them.
        for test in assignment.tests:
            name, code = str(grade_id(test)), hidden_part(test)
            if code and name not in lost:
                call = examiner_call("hidden", name, code)
                if failure := kernel.run(call, repeat_after_crash=False):
                    lost[name] = f"A hidden test {_discreetly(failure, code)}"
    for last in (str(grade_id(test)) for test in assignment.tests[-1:]):
        if last in lost and len(lost) > 1 and "not written yet" not in lost[last]:
            lost[last] += f" {_INHERITED}"
    return lost, troubles[:5]


def _code(step: Step) -> str:
    if step.test:
        return examiner_call("visible", step.test, step.code)
    return step.code if step.number else examiner_call("given", step.code)


def _run_visible(kernel: Kernel, steps: list[Step]) -> tuple[dict[str, str], list[str]]:
    lost, troubles = {}, []
    for step in steps:
        failure = kernel.run(_code(step))
        if failure and step.test:
            unanswered = failure.exception == "NotImplementedError"
            why = "needs a function that is not written yet." if unanswered else _in_full(failure)
            lost[step.test] = f"The visible test {why}"
        elif failure and step.number and failure.exception != "NotImplementedError":
            troubles.append(f"Cell {step.number} {_in_full(failure)}")
    return lost, troubles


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
