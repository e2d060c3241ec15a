"""What runs inside a submission's kernel, and keeps the teacher's names apart from the student's.

A test sees the student's functions, but the teacher's `close`, `np` and `max`, whatever the
student has called by those names. The student's functions go on seeing the student's.
"""

import builtins
import copy
import os
import sys
import warnings
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

MEMORY_LIMIT = 4 * 2**30
FILE_LIMIT = 2**30

Names = dict[str, Any]


class Examiner:
    """Runs the teacher's code beside `names`, the notebook's globals.

    `answers` are the names that the student is to define. `to_python` translates IPython's magics.
    """

    def __init__(
        self, names: Names, answers: Collection[str], to_python: Callable[[str], str] = str
    ) -> None:
        self._names, self._answers, self._to_python = names, set(answers), to_python
        self._teachers: Names = {}
        self._secrets: Names = {}  # what hidden tests have defined, for the later ones
        self._at_test: dict[str, tuple[Names, Names]] = {}

    def given(self, code: str) -> None:
        """Run a cell as Jupyter would, and remember what it defines."""
        before = dict(self._names)
        try:
            exec(self._to_python(code), self._names)
        finally:
            defined = _changed(self._names, before)
            self._teachers |= _copies({k: defined[k] for k in defined.keys() - self._answers})

    def restore_numbers(self) -> None:
        """Put back the names in capitals, which a student may have changed to experiment."""
        self._names |= _copies({k: value for k, value in self._teachers.items() if k.isupper()})

    def visible(self, test: str, code: str) -> None:
        scope = {k: value for k, value in self._names.items() if not _shadows_builtin(k)}
        scope |= _copies(self._teachers)
        before = dict(scope)
        try:
            self._run_test(code, scope)
        finally:
            self._names |= _changed(scope, before)  # in Jupyter, later cells see these
            self._at_test[test] = dict(self._names), scope

    def hidden(self, test: str, code: str) -> None:
        """Go on with a test, among the variables as they were at its place in the notebook."""
        names, scope = self._at_test[test]
        for name in filter(_shadows_builtin, list(self._names)):
            del self._names[name]
        self._names |= names
        with_secrets = self._secrets | scope
        try:
            self._run_test(code, with_secrets)
        finally:
            self._secrets |= _changed(with_secrets, scope)

    def _run_test(self, code: str, scope: Names) -> None:
        code = self._to_python(code)
        try:
            exec(code, scope)
        except (FloatingPointError, Warning):  # the student has turned warnings into errors
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                exec(code, scope)


def _shadows_builtin(name: str) -> bool:
    return hasattr(builtins, name) and not name.startswith("__")


def _changed(names: Names, before: Names) -> Names:
    return {k: value for k, value in names.items() if k not in before or before[k] is not value}


def _copies(names: Names) -> Names:
    data = np.ndarray | list | pd.DataFrame | pd.Series
    return {k: copy.copy(value) if isinstance(value, data) else value for k, value in names.items()}


def prepare(shell: Any, answers: Collection[str], printed: str, pid_file: str) -> None:
    """Make an IPython `shell` ready for a submission. What it prints goes to `printed`."""
    Path(pid_file).write_text(str(os.getpid()), "ascii")
    # An endless loop that prints, appends or writes must not fill the memory or the disk.
    sys.stderr = open(os.devnull, "w", encoding="utf-8", errors="replace")  # noqa: SIM115
    sys.stdout = open(printed, "a", buffering=1, encoding="utf-8", errors="replace")  # noqa: SIM115
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_FSIZE, (FILE_LIMIT, FILE_LIMIT))
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_LIMIT, MEMORY_LIMIT))
    shell.ask_exit = lambda: None
    shell.InteractiveTB.set_mode("Minimal")
    shell.examiner = Examiner(shell.user_ns, answers, shell.transform_cell)
    shell.events.register("pre_execute", shell.examiner.restore_numbers)
    _go_on_after_errors(shell)


def _go_on_after_errors(shell: Any) -> None:
    """Let a cell go on past a statement that fails, and report the first error at its end.

    A line that needs the student's own machine must not cost the function defined below it.
    """
    run_statement = shell.run_code

    async def run_code(code: Any, result: Any = None, **options: Any) -> bool:
        first = getattr(result, "error_in_exec", None)
        failed = await run_statement(code, result, **options)
        error = getattr(result, "error_in_exec", None)
        if not failed or not isinstance(error, Exception) or isinstance(error, MemoryError):
            return failed
        result.error_in_exec = first or error
        return False

    shell.run_code = run_code
