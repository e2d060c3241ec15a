"""The map of the paper's equations, before Sphinx renders it."""

import copy
import re
from dataclasses import replace

import pytest

from qcd.companion.book import Book
from qcd.companion.errors import PublishingError
from qcd.companion.notebooks import read_notebook
from qcd.companion.publishing.equation_map import as_myst, paper_equations
from qcd.companion.publishing.equations import marks_in

EQUATIONS = paper_equations()
ERRATA = (Book.find().root / "book" / "errata.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def notebooks():
    return {path.stem: read_notebook(path) for path in Book.find().chapters}


def with_mark_replaced(notebooks, old, new):
    changed = notebooks | {"03a_procedures": copy.deepcopy(notebooks["03a_procedures"])}
    (cell,) = (cell for cell in changed["03a_procedures"].cells if old in cell.source)
    cell.source = cell.source.replace(old, new)
    return changed


def test_an_equation_that_no_chapter_marks_fails_the_build(notebooks):
    with pytest.raises(PublishingError, match=r"no chapter marks the paper's equations \[12, 15\]"):
        as_myst(EQUATIONS, with_mark_replaced(notebooks, "<!-- paper: 12, 15 -->", ""))


def test_a_mark_for_an_equation_that_the_paper_lacks_fails_the_build(notebooks):
    with pytest.raises(PublishingError, match=r"\[70\], which the paper lacks"):
        as_myst(EQUATIONS, with_mark_replaced(notebooks, "paper: 12, 15", "paper: 12, 15, 70"))


def test_a_mark_that_cannot_be_read_is_refused():
    with pytest.raises(PublishingError, match="must list numbers"):
        marks_in("<!-- paper: (11) -->")


@pytest.mark.parametrize("pointer", [{"library": "qcd.theory.speed"}, {"check": "figure-4/none"}])
def test_a_pointer_to_nothing_fails_the_build(notebooks, pointer):
    with pytest.raises(PublishingError, match=r"equation 1 .* does not exist"):
        as_myst([replace(EQUATIONS[0], **pointer), *EQUATIONS[1:]], notebooks)


def test_the_map_and_the_errata_point_at_each_other():
    entries = re.split(
        r"^ *(?:\* - )?\((errata-[1-57]|slip-[a-z-]+)\)=$", ERRATA, flags=re.MULTILINE
    )
    for label, text in zip(entries[1::2], entries[2::2], strict=True):
        kind, name = label.split("-", 1)
        pointing = {
            each.number
            for each in EQUATIONS
            if name in (each.slips if kind == "slip" else map(str, each.errata))
        }
        cited = set(map(int, re.findall(r"#paper-eq-(\d+)", text)))
        assert pointing and pointing <= cited, label
