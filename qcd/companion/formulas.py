"""Keeping a user's text from being run as a formula when a spreadsheet opens our CSV files."""

import re
from typing import Any

_FORMULA_SIGNS = ("=", "+", "-", "@")
# A signed number and then a word, as in "-1 and 1", is no formula. To be safe, the rest may hold
# nothing that could call a function or name a file.
_NUMBER_THEN_WORDS = re.compile(r"[-+]\d+(\.\d+)? [a-z]+( ([\w.]+|[-+][\d.]+|=))*")


def without_formula(cell: Any) -> Any:
    """Return the cell, with an apostrophe in front if a spreadsheet would compute it.

    >>> [without_formula(cell) for cell in ("=1+1", "-5", "1995-01", -2.5, "-1 and 1")]
    ["'=1+1", '-5', '1995-01', -2.5, '-1 and 1']
    """
    if not isinstance(cell, str) or not cell.lstrip().startswith(_FORMULA_SIGNS):
        return cell
    if _NUMBER_THEN_WORDS.fullmatch(cell):
        return cell
    try:
        float(cell)
    except ValueError:
        return f"'{cell}"
    return cell
