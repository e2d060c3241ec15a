"""No slip in a model solution keeps the points of its own task, unless it is still right."""

import ast
import signal
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from companion.classroom.made_up import ASSIGNMENTS, SEED
from companion.classroom.mutants import mutants

from qcd.companion.classroom.assignment import role

pytestmark = [
    pytest.mark.filterwarnings("ignore"),
    pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="endless loops need a timer"),
]
_LINES = (Path(__file__).parent / "still_right.txt").read_text(encoding="utf-8").splitlines()
STILL_RIGHT = [line.split(": ", 1) for line in _LINES if line and not line.startswith("#")]


@contextmanager
def processor_limit(seconds):
    def stop(*_):
        raise TimeoutError

    previous = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, 0.05)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def tasks(assignment):
    """Each answer cell, and the statements of the tests that follow it."""
    found = []
    for cell in assignment.notebook.cells:
        if role(cell) == "answer":
            found.append((cell, []))
        elif role(cell) == "test":
            found[-1][1].extend(map(ast.unparse, ast.parse(cell.source).body))
    return found


def seconds_for(test, names):
    start = time.process_time()
    exec(test, names)
    return time.process_time() - start


def passes(source, tests, limits, names):
    names = dict(names)
    try:
        exec(source, names)
        for test, limit in zip(tests, limits, strict=True):
            with processor_limit(limit):
                exec(test, names)
    except Exception:
        return False
    return True


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_every_wrong_mutant_fails_a_test_of_its_task(name):
    assignment, names, survivors = ASSIGNMENTS[name].with_seed(SEED), {}, []
    exec(assignment.setup.source, names)
    for answer, tests in tasks(assignment):
        exec(answer.source, names)
        scratch = dict(names)
        limits = [0.05 + 3 * seconds_for(test, scratch) for test in tests]
        assert passes(answer.source, tests, limits, names)
        slips = mutants(answer.source)
        assert len(slips) >= 3
        for line, code in slips.items():
            if [name[0], line] not in STILL_RIGHT and passes(code, tests, limits, names):
                survivors.append(line)
    assert not survivors, "\n".join(survivors)
