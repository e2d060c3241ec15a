"""The map from each of the paper's numbered equations to the places where the book marks it."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from qcd.companion.display import harvest_checks
from qcd.companion.errors import PublishingError
from qcd.companion.evidence.pages import write_files
from qcd.companion.evidence.plain_text import plain
from qcd.companion.evidence.verdicts import Evidence
from qcd.companion.publishing.equations import anchor, entry, marks_in

DESCRIPTIONS = Path(__file__).with_name("paper_equations.toml")
COUNT = 69  # of the numbered equations in the paper


@dataclass(frozen=True)
class Equation:
    """What the map says about one equation, apart from where the book derives it.

    ``says`` is its content in our words, and ``differs`` tells how the book departs from it.
    ``library`` is a name in the API reference, and ``check`` is a check's claim and slug, joined
    by a slash. ``errata`` and ``slips`` name entries of the Errata page.
    """

    number: int
    section: str
    says: str
    differs: str = ""
    library: str = ""
    check: str = ""
    errata: Sequence[int] = ()
    slips: Sequence[str] = ()


def paper_equations() -> list[Equation]:
    sections = tomllib.loads(DESCRIPTIONS.read_text(encoding="utf-8"))
    equations = [
        Equation(int(number), section, **fields)
        for section, described in sections.items()
        for number, fields in described.items()
    ]
    if [each.number for each in equations] != list(range(1, COUNT + 1)):
        raise PublishingError(f"{DESCRIPTIONS.name} must describe (1) to ({COUNT}), in order")
    return equations


def prepare(source: Path, notebooks: Mapping[str, Any]) -> None:
    """Write the map into the staged book."""
    write_files(source, {"book/_generated/equation-map.md": as_myst(paper_equations(), notebooks)})


def as_myst(equations: Sequence[Equation], notebooks: Mapping[str, Any]) -> str:
    """An entry for each equation. One that no chapter marks is an error."""
    places = _places(notebooks)
    numbers = {each.number for each in equations}
    if missing := sorted(numbers - places.keys()):
        raise PublishingError(
            f"no chapter marks the paper's equations {missing}: put `<!-- paper: {missing[0]} -->` "
            "after the display or the paragraph that stands for each"
        )
    if unknown := sorted(places.keys() - numbers):
        raise PublishingError(f"a chapter marks the equations {unknown}, which the paper lacks")
    checks = {
        f"{check.claim}/{check.slug}": Evidence(name, check)
        for name, notebook in notebooks.items()
        for check in harvest_checks(notebook)
    }
    blocks = []
    for section, group in groupby(equations, lambda each: each.section):
        blocks.append(f"### Equations of Section {section}")
        blocks += [_entry(each, places[each.number], checks) for each in group]
    return "\n\n".join(blocks)


def _places(notebooks: Mapping[str, Any]) -> dict[int, list[str]]:
    """For each equation, a link to every chapter that marks it."""
    places: dict[int, list[str]] = {}
    for name, notebook in notebooks.items():
        cells = (cell for cell in notebook["cells"] if cell["cell_type"] == "markdown")
        text = "\n".join(cell["source"] for cell in cells)
        title = next(iter(re.findall(r"^# (.+)", text, re.MULTILINE)), name)
        for number in {number for mark in marks_in(text) for number in mark.numbers}:
            link = _link(f"notebooks/{name}.html#{anchor(number)}", title)
            places.setdefault(number, []).append(link)
    return places


def _entry(equation: Equation, places: Sequence[str], checks: Mapping[str, Evidence]) -> str:
    pointers = [f"*In this book:* {'; '.join(places)}"]
    if equation.library:
        try:
            resolve_name(equation.library)
        except (AttributeError, ImportError):
            raise _no_such(equation, "library name", equation.library) from None
        pointers.append(f"*Library:* {{py:obj}}`{equation.library}`")
    if equation.check:
        if equation.check not in checks:
            raise _no_such(equation, "check", equation.check)
        evidence = checks[equation.check]
        pointers.append(f"*Check:* {_link(evidence.link, plain(evidence.check.label))}")
    errata = [f"[erratum {number}](#errata-{number})" for number in equation.errata]
    errata += [f"[a slip](#slip-{name})" for name in equation.slips]
    if errata:
        pointers.append(f"*Errata:* {', '.join(errata)}")
    text = " ".join(f"{equation.says} {equation.differs}".split())
    lines = " ".join(f"[{pointer}]{{.qcd-pointer}}" for pointer in pointers)
    return f"({entry(equation.number)})=\n**Equation ({equation.number}).** {text} {lines}"


def _link(address: str, words: str) -> str:
    return f'<a href="../{address}">{escape(words, quote=False)}</a>'


def _no_such(equation: Equation, kind: str, name: str) -> PublishingError:
    return PublishingError(
        f"{DESCRIPTIONS.name} gives equation {equation.number} the {kind} {name}, "
        "which does not exist"
    )
