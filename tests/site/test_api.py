"""The API reference: its index, its released anchors, and each class's parameters."""

import copy
import inspect
import re
from pathlib import Path

import pytest
from browsing.accessibility import serious_violations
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


@pytest.fixture(scope="module")
def index(site, pages):
    return pages[site / "book" / "api.html"].article


@pytest.fixture(scope="module")
def articles(site, pages):
    return [pages[path].article for path in site.glob("book/api_*.html")]


@pytest.fixture(scope="module")
def entries(articles):
    """Each documented function and class, by name."""
    return {e.dt["id"]: e for page in articles for e in page.select("section > dl.py")}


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


def test_formulas_are_typeset(articles):
    found = []
    for page in map(copy.copy, articles):
        for each in page.select("pre, code, .math, dt, .field-list li > p > strong"):
            each.extract()
        found += ASCII_FORMULA.findall(page.text)
    assert found == []


def test_every_released_anchor_is_still_on_the_index(index):
    assert [anchor for anchor in RELEASED if not index.find(id=anchor)] == []


def test_a_released_anchor_leads_to_its_entry(visit, site):
    page = visit(typeset=False)
    for released, today in {
        "qcd.MSR": "qcd.MSR",
        "qcd.detectors.Detector.detect": "qcd.detectors.Detector.detect",
        "qcd.Estimate.a_member_that_is_gone": "qcd.Estimate",
        "qcd.files.analyse": "qcd.fitted.analyse",
    }.items():
        page.goto(f"{site.as_uri()}/book/api.html#{released}", wait_until="commit")
        expect(page.locator("dt:target")).to_have_id(today, timeout=30_000)


def test_the_glossary_leads_to_an_entry_whose_defaults_are_legible(visit):
    page = visit("book/glossary.html", typeset=False)
    page.locator("#term-ARL + dd").get_by_role("link", name="run_length", exact=True).click()
    page.wait_for_url("**/api_measuring.html#qcd.run_length")
    expect(page.locator("dt:target .default_value").first).to_be_visible()
    assert serious_violations(page) == []


def test_the_glossary_links_every_name_of_the_library(site, pages, entries):
    names = pages[site / "book" / "glossary.html"].article.select("code")
    named = [code for code in names if f"qcd.{code.text}" in entries]
    assert named
    assert [code.text for code in named if not code.find_parent("a")] == []
