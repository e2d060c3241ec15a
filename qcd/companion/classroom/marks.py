"""Which automatic points count, once a teacher has typed into `automatic` or a test's column."""

import math

from qcd.companion.classroom.records import Entry, Record, columns_of_tests
from qcd.companion.classroom.sheets import Sheet, read_points


def changed_tests(sheet: Sheet, row: int, entry: Entry) -> dict[str, str]:
    """The text in each test's column that differs from the points that the grader gave."""
    typed = {name: sheet.text(row, name) for name in entry.tests if sheet.column(name) is not None}
    return {name: text for name, text in typed.items() if read_points(text) != entry.tests[name]}


def automatic_points(sheet: Sheet, row: int, typed: float, entry: Entry, record: Record) -> float:
    """The points that count, where the column `automatic` holds `typed`.

    A change to either that column or a test's is followed. Changes to both must agree.
    """
    changed = changed_tests(sheet, row, entry)
    for name, text in changed.items():
        if not 0 <= read_points(text) <= record.tests[name]:
            raise ValueError(f"{name} is {text!r}, but must be from 0 to {record.tests[name]:g}")
    if not changed:
        return typed
    tests = entry.tests | {name: read_points(text) for name, text in changed.items()}
    total = round(sum(tests.values()), 6)
    if not any(math.isclose(typed, each) for each in (total, sum(entry.tests.values()))):
        raise ValueError(
            f"you have changed both automatic, to {typed:g}, and {', '.join(changed)}, so that the "
            f"tests add up to {total:g}. Type {total:g} under automatic, or else put back "
            + ", ".join(f"{entry.tests[name]:g} under {name}" for name in changed)
        )
    return total


def is_unexplained(sheet: Sheet, row: int, entry: Entry | None) -> bool:
    """Whether `automatic` is not the sum of the tests, and no record shows which was changed."""
    if entry and entry.tests:
        return False
    tests = [read_points(sheet.cell(row, name)) for name in columns_of_tests(sheet)]
    given = [points for points in tests if points >= 0]
    return bool(given) and not math.isclose(sum(given), read_points(sheet.cell(row, "automatic")))
