"""Numbers as people write them: 1234.5, 1,234.5, 1234,5, 1.234,5 and 1 234,5."""

import math
import re
import shlex
import unicodedata
from collections.abc import Collection, Iterable

import numpy as np

_MISSING = {"", "-", "--", "\u2013", "\u2014", ".", "..", "?", "na", "n/a", "#n/a", "<na>"}
_MISSING |= {"nan", "-nan", "null", "none", "'-"}
# What a spreadsheet or a program writes for a sum that failed.
_FAILED = re.compile(r"[+-]?(inf|infinity|∞)|#(div/0|value|ref|num|null|error)!|#name\?", re.I)
_OTHER_MARK = {".": ",", ",": "."}
_PATTERNS = {
    decimal: re.compile(
        rf"[+-]?(?=[{decimal}]?\d)"
        rf"(?:\d*|[1-9]\d{{0,2}}(?P<group>[{other} '\u2019])\d{{3}}(?:(?P=group)\d{{3}})*)"
        rf"(?:[{decimal}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for decimal, other in _OTHER_MARK.items()
}
_UNITS = "$€£¥₹%"
_CURRENCY = (
    r"(?:[A-Z]{1,2}[$]|[₠-₿฿]|(?:kr|Rs|Rp)\.?|Fr\.|zł"
    "|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|NZD|HKD|SGD|KRW|BRL|MXN|ZAR|CZK|HUF)"
)
_UNIT_START = r"(?:[°℃℉‰%/]|(?![²³¹])[^\W\d_])"
_QUANTITY = re.compile(
    rf"(?P<before>{_CURRENCY})?\s*(?P<number>.*?\d)\s*"
    # Not the 5 Jan, 3rd, 10 AM or 4xx of a label.
    r"(?!(?i:st|nd|rd|th|[ap]\.?m\.?|xx|(?:jan|feb|apr|jun|jul|aug|sep|oct|nov)\w*|mar(?:ch)?|may"
    r"|dec(?:ember)?)(?:$| ))"
    rf"(?P<after>{_UNIT_START}[^\s\d]{{0,11}}(?:(?<=[mst])[23](?:/[^\s\d]{{1,6}})?| [CF]| per \w+)?"
    # Such as mm Hg, mmH2O and 1/min. Without the space, or with a longer first word, these would
    # be codes and addresses.
    rf"|(?<= )(?:(?:{_UNIT_START}[a-z]{{0,2}} )?{_UNIT_START}[^\s\d]{{0,7}}(?:2[^\s\d]{{0,3}})?"
    r"|1/[a-z]+))?"
)
# Around a number that we do not read, such as <0.5, (12.50), 12-, ="7", $5k, 3.1 ± 0.2 or 4.2 (p).
_TRIMMINGS = re.compile(
    rf'^[<>≤≥~≈=(\["\s{_UNITS}]+|\s*[(\[][a-z]{{1,3}}[)\]]$|[)\]"*+\s-]+$|\s*(±|\+/-).*'
)
# Durations such as 1m 30s, and digits grouped in twos, as in 12,50,000.
_UNREAD_FORMS = re.compile(
    r"(\d[\d.]*\s?(d|h|m|min|s|sec|ms)\s?){2,}|-?\d\d?(,\d\d)+,\d{3}(\.\d+)?"
)
_DURATION = re.compile(r"(?:(\d+):(?=[0-5]\d:))?(\d+):([0-5]\d)([.,]\d+)?")
_TRUTH_VALUES = {"false": "0", "true": "1", "no": "0", "yes": "1"}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}
_BLOCK = 1 << 14
_MOST_CODES = 3


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def has_failed(cell: str) -> bool:
    return bool(_FAILED.fullmatch(cell))


def is_truth_value(cell: str) -> bool:
    return cell.casefold() in ("true", "false")


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return any(not math.isnan(to_number(cell, decimal)) for decimal in _PATTERNS)


def is_amount(cell: str) -> bool:
    """Whether the cell is a number, perhaps with a currency or percent sign."""
    return is_number(re.sub(f"[{_UNITS}]", "", cell, count=1).strip())


def unit_of(cell: str) -> str | None:
    """The unit or currency of a cell such as 21.5 °C; "" for a bare number, and None for text."""
    if is_number(cell):
        return ""
    if is_amount(cell):
        return next(sign for sign in _UNITS if sign in cell)
    match = _QUANTITY.fullmatch(cell)
    return match["after"] or match["before"] if match and is_number(match["number"]) else None


def resembles_number(cell: str) -> bool:
    """Whether a person would call the cell a number, even if it cannot be read as one."""
    forms = cell, _TRIMMINGS.sub("", cell)
    return any(unit_of(form) is not None for form in forms) or bool(_UNREAD_FORMS.fullmatch(cell))


def are_mostly_numbers(cells: Iterable[str]) -> bool:
    votes = [resembles_number(cell) for cell in cells if not (is_missing(cell) or has_failed(cell))]
    return 2 * sum(votes) > len(votes)


def is_duration(cell: str) -> bool:
    """Whether the cell reads h:mm:ss or m:ss. A time of day looks the same."""
    return bool(_DURATION.fullmatch(cell))


def in_seconds(cell: str) -> str:
    """A duration as a numeral, with the decimal mark that it had. Other cells stay as they are."""
    if (match := _DURATION.fullmatch(cell)) is None:
        return cell
    hours, minutes, seconds, fraction = match.groups("")
    return f"{3600 * int(hours or 0) + 60 * int(minutes) + int(seconds)}{fraction}"


def without_codes(cells: np.ndarray, codes: Collection[str]) -> np.ndarray:
    """A column with blanks for the texts that the user has said stand for a missing value."""
    for code in codes:
        cells = np.where(np.strings.lower(cells) == code.lower(), "", cells)
    return cells


def missing_advice(cells: Iterable[str]) -> str:
    """The start of a sentence that advises --missing, if these few cells could be codes."""
    codes = list(dict.fromkeys(cells))
    if len(codes) > _MOST_CODES or any(map(resembles_number, codes)):
        return ""
    flags = " ".join(f"--missing={shlex.quote(code)}" for code in codes)
    return f"if it stands for a missing value, give {flags}; otherwise "


def undecorated(cells: np.ndarray) -> np.ndarray:
    """A column without a unit that all its values share.

    True and false become 1 and 0, and durations such as 00:01:40 become seconds.
    """
    first = next((cell for cell in cells if not (is_missing(cell) or has_failed(cell))), "")
    if first.casefold() in _TRUTH_VALUES:
        return np.array([_TRUTH_VALUES.get(c.casefold(), c) for c in cells], dtype=cells.dtype)
    if is_duration(first) and not any(map(is_number, cells)):
        return np.array([*map(in_seconds, cells)], dtype=cells.dtype)
    unit = unit_of(first)
    # Among percentages, a bare 0.04 may mean 4 %, so such a column is left to be refused.
    if not unit or any(map(is_number, cells[~contains(cells, unit)])):
        return cells
    if unit in _UNITS or first.startswith(unit):
        return np.strings.strip(np.strings.replace(cells, unit, "", 1))
    bare = [cell if is_missing(cell) else cell.removesuffix(unit).strip() for cell in cells]
    return np.array(bare, dtype=cells.dtype)


def to_number(cell: str, decimal: str) -> float:
    """The value of one cell, or NaN if it is not a number with this decimal mark."""
    if not cell.isascii():
        # Full normalisation would turn 10² into 102.
        cell = "".join(" " if unicodedata.category(c) == "Zs" else c for c in cell)
        cell = cell.replace("\u2212", "-").translate(_FULL_WIDTH)
    # An export puts an apostrophe before a sign, so that no spreadsheet takes it for a formula.
    cell = cell.removeprefix("'")
    match = _PATTERNS[decimal].fullmatch(cell)
    if match is None:
        return math.nan
    if match["group"]:
        cell = cell.replace(match["group"], "")
    return float(cell.replace(",", "."))


def to_numbers(cells: np.ndarray, decimal: str) -> np.ndarray:
    """`to_number` for a column of text; what is not a finite number comes out as NaN or inf."""
    values = np.empty(len(cells))
    for start in range(0, len(cells), _BLOCK):
        block = cells[start : start + _BLOCK]
        try:
            values[start : start + _BLOCK] = _plain_numbers(block, decimal)
        except ValueError:
            values[start : start + _BLOCK] = [to_number(cell, decimal) for cell in block]
    return values


def _plain_numbers(cells: np.ndarray, decimal: str) -> np.ndarray:
    # Python would read 2020_01 as 202001.
    if contains(cells, _OTHER_MARK[decimal]).any() or contains(cells, "_").any():
        raise ValueError("not plain numbers")
    return (cells if decimal == "." else np.strings.replace(cells, ",", ".")).astype(float)


def contains(cells: np.ndarray, text: str) -> np.ndarray:
    return np.strings.find(cells, text) >= 0


def has_mark(cells: np.ndarray) -> np.ndarray:
    return contains(cells, ".") | contains(cells, ",")


def proven_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in one way only, such as 12,5."""
    for cell in cells:
        marks = [decimal for decimal in _PATTERNS if not math.isnan(to_number(cell, decimal))]
        if len(marks) == 1:
            return marks[0]
    return None
