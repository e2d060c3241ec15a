"""A chapter's `parameters` cell: reading it, and checking other values against it."""

import ast
import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qcd.companion.whole_numbers import as_whole

PROFILES = {"quick": 1 / 20, "default": 1, "precise": 10}


def default_parameters(notebook: Mapping[str, Any], chapter: str) -> dict[str, Any]:
    """The values in the one cell tagged `parameters`, which must assign plain literals."""
    cells = [cell for cell in notebook["cells"] if "parameters" in cell["metadata"].get("tags", [])]
    if len(cells) != 1:
        raise ValueError(f"{chapter} has {len(cells)} cells tagged 'parameters'; it needs one")
    try:
        return dict(_assignment(line) for line in ast.parse("".join(cells[0]["source"])).body)
    except (SyntaxError, ValueError) as error:
        raise ValueError(f"the parameters cell of {chapter} cannot be read: {error}") from None


def _assignment(statement: ast.stmt) -> tuple[str, Any]:
    match statement:
        case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value) if value:
            try:
                return name, ast.literal_eval(value)
            except ValueError:
                pass
    raise ValueError(f"`{ast.unparse(statement)}` is not of the form name = literal")


def overrides_for(
    chapter: str, defaults: Mapping[str, Any], profile: str, given: Mapping[str, Any]
) -> dict[str, Any]:
    """The values that differ from the defaults. A given `runs` wins over the profile."""
    if profile not in PROFILES:
        raise ValueError(f"no profile {profile!r}; the profiles are {', '.join(PROFILES)}")
    for name in given:
        check_name(chapter, defaults, name)
    values = {name: as_whole(value, defaults[name]) for name, value in given.items()}
    if "runs" in defaults:
        values.setdefault("runs", max(1, round(defaults["runs"] * PROFILES[profile])))
    return {name: value for name, value in values.items() if value != defaults[name]}


def check_name(chapter: str, defaults: Mapping[str, Any], name: str) -> None:
    """Refuse a parameter that the chapter does not have; papermill would only warn."""
    if name not in defaults:
        close = difflib.get_close_matches(name, list(defaults), n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        raise ValueError(
            f"{chapter} has no parameter {name!r}{hint}; its parameters are {', '.join(defaults)}"
        )


def parse_value(name: str, text: str, default: Any) -> Any:
    """Read a value typed on the command line as the kind of thing that `default` is.

    >>> parse_value("grid", "0.4,1.6", [1.0]), parse_value("runs", "1e5", 1000)
    ([0.4, 1.6], 100000)
    """
    if isinstance(default, str):
        return _absolute_if_file(text)
    value = _literal(text)
    if default is None:
        return _absolute_if_file(value) if isinstance(value, str) else value
    if isinstance(default, list | tuple):
        if isinstance(value, str):
            value = [_literal(item.strip()) for item in value.strip("[]()").split(",")]
        items = list(value) if isinstance(value, list | tuple) else [value]
        if default and all(map(_is_number, default)) and not all(map(_is_number, items)):
            raise ValueError(f"{name} must be a list of numbers such as {default}, not {text!r}")
        return items
    if isinstance(default, bool):
        if text.lower() not in ("true", "false"):
            raise ValueError(f"{name} must be True or False, not {text!r}")
        return text.lower() == "true"
    if _is_number(default) and value is not None:
        if not _is_number(value):
            raise ValueError(f"{name} must be a number such as {default}, not {text!r}")
        if isinstance(default, float) or not float(value).is_integer():
            return float(value)
        return int(value)
    return value


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text)
    except (SyntaxError, ValueError):
        return text


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _absolute_if_file(text: str) -> str:
    """The kernel and the saved copy work in other folders, where a relative path would break."""
    path = Path(text)
    return str(path.resolve()) if path.suffix and path.is_file() else text
