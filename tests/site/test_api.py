"""The API reference: its index, its released anchors, and each class's parameters."""

import inspect
import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

import qcd

RELEASED = (
    Path(__file__)
    .with_name("released_api_anchors.txt")
    .read_text(encoding="utf-8")
    .splitlines()[1:]
)
# Such as `log(1 - rho)`, `PFA <= alpha` or `R_n`, outside code and typeset formulas.
ASCII_FORMULA = re.compile(r".{0,30}(?:[<>]=|->|\^|\blog\(|\b[A-Za-z]_[\w{]\b|\btau\b).{0,30}")


def read(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser").article


@pytest.fixture(scope="module")
def index(site):
    return read(site / "book" / "api.html")


@pytest.fixture(scope="module")
def entries(site):
    """Each documented function and class, by name."""
    pages = map(read, site.glob("book/api_*.html"))
    return {e.dt["id"]: e for page in pages for e in page.select("section > dl.py")}


def test_the_index_has_a_line_on_every_name(index, entries):
    lines = {f"qcd.{row.td.text}": row("td")[1].text for row in index.select(".qcd-api-index tr")}
    exported = {f"qcd.{name}" for name in qcd.__all__ if callable(getattr(qcd, name))}
    assert set(lines) == set(entries) >= exported
    assert [name for name, line in lines.items() if not line.endswith(".")] == []


def test_a_class_that_one_makes_describes_each_of_its_parameters(entries):
    missing = []
    for name in (name for name in qcd.__all__ if inspect.isclass(getattr(qcd, name))):
        entry = entries[f"qcd.{name}"]
        described = {each.text for each in entry.select(".field-list strong")}
        arguments = [each.text for each in entry.dt.select(".sig-param > .n")]
        missing += [f"{name}({each})" for each in arguments if each not in described]
    assert missing == []


def test_formulas_are_typeset(site):
    found = []
    for page in map(read, site.glob("book/api_*.html")):
        for each in page.select("pre, code, .math, dt, .field-list li > p > strong"):
            each.extract()
        found += ASCII_FORMULA.findall(page.text)
    assert found == []


def test_every_released_anchor_is_still_on_the_index(index):
    assert [anchor for anchor in RELEASED if not index.find(id=anchor)] == []


@pytest.mark.parametrize(
    ("released", "today"),
    [
        ("qcd.MSR", "qcd.MSR"),
        ("qcd.detectors.Detector.detect", "qcd.detectors.Detector.detect"),
        ("qcd.Estimate.a_member_that_is_gone", "qcd.Estimate"),
        ("qcd.files.analyse", "qcd.fitted.analyse"),
    ],
)
def test_a_released_anchor_leads_to_its_entry(browser, site, released, today):
    with browser.new_page() as page:
        page.goto(f"{site.as_uri()}/book/api.html#{released}", wait_until="commit")
        expect(page.locator("dt:target")).to_have_id(today, timeout=30_000)
