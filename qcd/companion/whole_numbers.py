"""A count that was typed as `2e3` arrives as a float, and a chapter needs it as an integer."""

import ast
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

INJECTED = "# Parameters\n"  # how the cell that papermill adds begins


def as_whole(value: Any, default: Any) -> Any:
    """`value` with its whole floats as integers, if `default` is None or holds only integers.

    None does not say whether it stands for a count, but an integer serves in either case.

    >>> as_whole(2e3, 100), as_whole([1e1, 2.5], [3, 5]), as_whole(2e1, None), as_whole(2.0, 0.5)
    (2000, [10, 2.5], 20, 2.0)
    """
    if isinstance(value, list | tuple) and isinstance(default, list | tuple):
        are_counts = default and all(type(item) is int for item in default)
        return [as_whole(item, 1) for item in value] if are_counts else value
    may_be_count = default is None or type(default) is int
    return int(value) if may_be_count and isinstance(value, float) and value.is_integer() else value


def restore_whole_numbers(namespace: dict[str, Any]) -> None:
    """Apply `as_whole` to the globals of a chapter into which papermill has put parameters.

    The defaults are overwritten by then, so they are read from IPython's history of cells.
    """
    history: Sequence[str] = namespace.get("In", [])
    for defaults, cell in zip(history, history[1:], strict=False):
        if cell.startswith(INJECTED):
            for name, default in _literals(defaults).items():
                if name in namespace:
                    namespace[name] = as_whole(namespace[name], default)


def _literals(cell: str) -> dict[str, Any]:
    found = {}
    with suppress(SyntaxError, ValueError):  # a reader's own notebook may hold anything there
        for statement in ast.parse(cell).body:
            match statement:
                case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
                    found[name] = value and ast.literal_eval(value)
    return found
