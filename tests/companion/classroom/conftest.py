import threading
from collections import defaultdict
from contextlib import contextmanager
from types import SimpleNamespace

import matplotlib.pyplot as plt
import pytest
from companion.classroom.made_up import SEED, release_untried

from qcd.companion.classroom import grading
from qcd.companion.classroom.examiner import Examiner
from qcd.companion.classroom.kernel import Failure


@pytest.fixture(scope="session")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class") / "course"
    release_untried(folder, "--seed", str(SEED))
    return folder


def once(function, arguments):
    """`function`, called only once for each value of its first `arguments`."""
    results, locks = {}, defaultdict(threading.Lock)

    def remembered(*given):
        key = repr(given[:arguments])
        with locks[key]:
            if key not in results:
                results[key] = function(*given)
        return results[key]

    return remembered


@pytest.fixture(scope="module")
def each_notebook_runs_once():
    """Starting a kernel takes seconds, so code that has been graded keeps its real result."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(grading, "run_tests", once(grading.run_tests, 4))
        patch.setattr(grading, "try_model_solution", once(grading.try_model_solution, 1))
        yield


@pytest.fixture(scope="module")
def model_solution_is_trusted():
    """For tests of something else: test_assignments.py runs every model solution."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(grading, "try_model_solution", lambda _: "")
        yield


@pytest.fixture
def kernels_in_this_process(monkeypatch):
    """For harmless code: the real examiner, without the seconds that a kernel takes to start."""

    @contextmanager
    def kernel(assignment, helpers, timeout, stop, printed=None):
        names = {}
        examiner = Examiner(names, assignment.answer_names)
        names["__shell__"] = SimpleNamespace(examiner=examiner)
        examiner.given(assignment.setup.source)
        if printed:
            printed.touch()

        def run(code, **_):
            try:
                exec(code, names)
            except Exception as error:
                return Failure(str(error), type(error).__name__)

        yield SimpleNamespace(run=run)

    monkeypatch.setattr("qcd.companion.classroom.kernel._SHELL", "__shell__")
    monkeypatch.setattr(plt, "show", plt.close)
    monkeypatch.setattr(grading, "_kernel", kernel)
