"""Running one cell as the notebook would. This file runs in the browser, so it imports no `qcd`."""

import ast
import io
import linecache
import symtable
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from typing import Any, NoReturn

import numpy as np

MOST_CHARACTERS = 20_000  # a loop that prints for ever must not freeze the page
PARAMETERS, THIS_CELL = "the parameters", "this cell"
ONLY_NUMPY = "Only NumPy and the standard library run in the page. For more, download the chapter."
NO_INPUT = "the page cannot ask you for input. Write the value in the code instead."


def run_cell(
    parameters: str, earlier: Sequence[str], code: str, show: Callable[[str], object]
) -> str:
    """Run `code` in a new namespace, and pass what it prints to `show`. Return the error, or "".

    The parameters run first. If `code` takes a name from the `earlier` cells, they all run too,
    in silence, so that a random generator is in the state in which the notebook leaves it.
    """
    cells = {f"runnable cell {number} above": text for number, text in enumerate(earlier, 1)}
    sources = {PARAMETERS: parameters, **cells, THIS_CELL: code}
    namespace: dict[str, Any] = {"__name__": "__main__", "np": np}
    output = _Output(show)
    for name, text in sources.items():  # for tracebacks and warnings to quote
        linecache.cache[name] = (len(text), None, text.splitlines(keepends=True), name)
    keyboard, sys.stdin = sys.stdin, _NoInput()
    try:
        with warnings.catch_warnings(), redirect_stdout(output), redirect_stderr(output):
            _execute(parameters, PARAMETERS, namespace)
            if _needs(code, cells):
                with redirect_stdout(_Output(lambda text: None)):
                    for name, text in cells.items():
                        _execute(text, name, namespace)
            if (value := _execute(code, THIS_CELL, namespace)) is not None:
                print(repr(value))
    except (Exception, SystemExit) as error:
        return _describe(error, sources)
    finally:
        sys.stdin = keyboard
    return ""


def names_bound(source: str) -> set[str]:
    """The global names that `source` assigns, imports or defines."""
    symbols = symtable.symtable(source, "cell", "exec").get_symbols()
    return {each.get_name() for each in symbols if each.is_assigned() or each.is_imported()}


def names_borrowed(source: str) -> set[str]:
    """The global names that a statement of `source` reads, and no statement above it binds."""
    borrowed: set[str] = set()
    bound: set[str] = set()
    for statement in ast.parse(source).body:
        text = ast.unparse(statement)
        read = set(_globals_read(symtable.symtable(text, "cell", "exec")))
        updates = (node.target for node in ast.walk(statement) if isinstance(node, ast.AugAssign))
        binds = names_bound(text)
        read |= binds & {target.id for target in updates if isinstance(target, ast.Name)}
        borrowed |= read - bound
        bound |= binds
    return borrowed


def _globals_read(scope: symtable.SymbolTable) -> Iterator[str]:
    for symbol in scope.get_symbols():
        if symbol.is_referenced() and symbol.is_global():
            yield symbol.get_name()
    for child in scope.get_children():
        yield from _globals_read(child)


def _needs(code: str, cells: dict[str, str]) -> bool:
    compile(code, THIS_CELL, "exec")  # so that a syntax error is blamed on the right cell
    try:
        return any(names_borrowed(code) & names_bound(text) for text in cells.values())
    except SyntaxError:
        return True  # running the earlier cells will say which has the error


def _execute(source: str, name: str, namespace: dict[str, Any]) -> Any:
    """Run `source`, and return the value of its last line if that is an expression."""
    tree = ast.parse(source, name)
    last = tree.body[-1] if tree.body else None
    if not isinstance(last, ast.Expr):
        return exec(compile(tree, name, "exec"), namespace)
    exec(compile(ast.Module(tree.body[:-1], []), name, "exec"), namespace)
    return eval(compile(ast.Expression(last.value), name, "eval"), namespace)


def _describe(error: BaseException, sources: dict[str, str]) -> str:
    """The error's own message, and the last line of the reader's code that led to it."""
    places: list[tuple[Any, Any]]
    if isinstance(error, SyntaxError) and error.filename in sources:
        message, places = f"{type(error).__name__}: {error.msg}", [(error.filename, error.lineno)]
    else:
        summary = traceback.TracebackException.from_exception(error)
        message = next(summary.format_exception_only()).strip()
        places = [(f.filename, f.lineno) for f in summary.stack if f.filename in sources]
    lines = [message]
    for name, number in places[-1:]:
        lines += [f"In line {number} of {name}:", f"    {linecache.getline(name, number).strip()}"]
    if isinstance(error, ModuleNotFoundError):
        lines = [f"ModuleNotFoundError: No module named {error.name!r}", *lines[1:], ONLY_NUMPY]
    return "\n".join(lines)


class _NoInput(io.StringIO):
    def read(self, size: int | None = -1, /) -> NoReturn:
        raise RuntimeError(NO_INPUT)

    readline = readlines = read


class _Output(io.StringIO):
    def __init__(self, show: Callable[[str], object]) -> None:
        super().__init__()
        self.show, self.room = show, MOST_CHARACTERS

    def write(self, text: str) -> int:
        if self.room >= 0:
            is_cut = len(text) > self.room
            self.show(text[: self.room] + "\n[The rest of the output is not shown.]" * is_cut)
            self.room -= len(text)
        return len(text)
