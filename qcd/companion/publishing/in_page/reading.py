"""Which names a cell takes from outside. This file also runs in the browser, without `qcd`.

The page lists under each cell the parameters that it reads. A word in a comment or a string is not
one, nor is an argument of a function, nor a name that the code has set for itself.
"""

import ast
import dis
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from types import CodeType
from typing import Any

DEFINITIONS = (ast.FunctionDef, ast.ClassDef)
BRANCHES = (ast.If, ast.Try, ast.Match)


@dataclass
class _Origin:
    """The outside names that a value was made from, and those that it looks up when called."""

    inputs: set[str] = field(default_factory=set)
    looks_up: set[str] = field(default_factory=set)


def reading(earlier: Sequence[str], code: str) -> dict[str, Any] | None:
    """Return what `code` depends on, or None if it has a syntax error.

    `names` are those that it reads from outside the cells, itself or by way of what the `earlier`
    cells made. A random generator counts as made from its seed alone. `continues` says whether it
    uses anything that those cells made.
    """
    origins: dict[str, _Origin] = {}
    for source in earlier:
        with suppress(SyntaxError):  # which is no fault of `code`, unless it needs that cell
            _follow(source, origins)
    try:
        continues = not _follow(code, {}).isdisjoint(origins)
    except SyntaxError:
        return None
    return {"names": sorted(_follow(code, origins)), "continues": continues}


def _follow(source: str, origins: dict[str, _Origin]) -> set[str]:
    """Note in `origins` what each statement of `source` sets, and return all their inputs."""
    read: set[str] = set()
    for statement in ast.parse(source).body:
        inputs: set[str] = set()
        inner: set[str] = set()
        # Bytecode has the reads and writes in their true order, with every scope resolved.
        for step in dis.get_instructions(compile(ast.Module([statement], []), "cell", "exec")):
            if step.opname in ("LOAD_NAME", "LOAD_GLOBAL"):
                inputs |= _inputs([step.argval], origins)
            elif isinstance(step.argval, CodeType):
                inner |= set(_looked_up(step.argval))
                if not isinstance(statement, DEFINITIONS):  # a comprehension or a lambda
                    inputs |= _inputs(inner, origins)
            elif step.opname in ("STORE_NAME", "STORE_GLOBAL"):
                may_stay = [step.argval] if isinstance(statement, BRANCHES) else []
                called_later = inner if isinstance(statement, DEFINITIONS) else set()
                origins[step.argval] = _Origin(inputs | _inputs(may_stay, origins), called_later)
        for name in origins.keys() & _changed_in_place(statement):
            origins[name].inputs |= inputs
        read |= inputs
    return read


def _inputs(names: Iterable[str], origins: dict[str, _Origin]) -> set[str]:
    inputs: set[str] = set()
    waiting, seen = set(names), set()
    while waiting:
        seen.add(name := waiting.pop())
        origin = origins.get(name, _Origin({name}))
        inputs |= origin.inputs
        waiting |= origin.looks_up - seen
    return inputs


def _looked_up(function: CodeType) -> Iterator[str]:
    for step in dis.get_instructions(function):
        if step.opname in ("LOAD_NAME", "LOAD_GLOBAL"):
            yield step.argval
        elif isinstance(step.argval, CodeType):
            yield from _looked_up(step.argval)


def _changed_in_place(statement: ast.stmt) -> Iterator[str]:
    """The `x` of each `x[i] = ...`, and of each `x.append(...)` or the like that stands alone."""
    for node in () if isinstance(statement, DEFINITIONS) else ast.walk(statement):
        match node:
            case ast.Subscript(ast.Name(name), ctx=ast.Store()) | ast.Expr(
                ast.Call(ast.Attribute(ast.Name(name)))
            ):
                yield name
