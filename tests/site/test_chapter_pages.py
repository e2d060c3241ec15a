"""How a chapter is laid out: the text is not interrupted, and the evidence is at hand."""

import re

import pytest
from playwright.sync_api import expect

from qcd.companion.book import Book
from qcd.companion.display import harvest_checks
from qcd.companion.notebooks import read_notebook

DELAY = "notebooks/03d_delay.html"
MOST_FOLDS = 6
every_chapter = pytest.mark.parametrize("path", Book.find().chapters, ids=lambda path: path.stem)


@pytest.fixture
def article(site, pages, path):
    return pages[site / "notebooks" / f"{path.stem}.html"].select_one("article.bd-article")


@every_chapter
def test_it_has_few_folds_outside_its_exercises(article):
    folds = article.select(":is(details, .dropdown, .toggle):not(#exercises *)")
    assert len(folds) <= MOST_FOLDS


@every_chapter
def test_it_ends_with_its_parameters_and_then_all_its_checks(article, path):
    anchors = sorted(check.anchor for check in harvest_checks(read_notebook(path)))
    ending = ["run-it-yourself", "checks"] if anchors else ["run-it-yourself"]
    sections = [section["id"] for section in article.select("section:has(> h2)")]
    assert sections[-len(ending) :] == ending
    assert article.select_one("#run-it-yourself .tag_parameters")
    assert sorted(check["id"] for check in article.select("#checks .qcd-check")) == anchors
    assert len(article.select(".qcd-check")) == len(anchors)


@every_chapter
def test_every_check_gives_its_tolerance(article):
    lines = [line.get_text() for line in article.select(".qcd-check .qcd-line")]
    assert [line for line in lines if "tolerance: " not in line] == []


@every_chapter
def test_predict_then_run_has_the_code_and_its_solution_has_the_output(article):
    for exercise in article.select("div.exercise"):
        if not re.search(r"(?i)predict\W+\w+\s+run\b", exercise.text):
            continue
        solution = exercise.find_next_sibling(class_="solution")
        assert not exercise.select(".cell_output")
        assert not solution.select(".tag_runnable")
        assert exercise.select(".tag_runnable .cell_input")
        assert solution.select(".cell_output")


def test_a_verdict_opens_the_checks_of_its_claim(visit):
    page = visit(DELAY, typeset=False)
    checks = page.locator("#checks-theorem-iii-3")
    expect(checks).to_be_hidden()
    page.locator("div#theorem-III-3 .qcd-ruling a", has_text="corrected").click()
    expect(checks).to_be_in_viewport()


def test_the_address_of_a_check_opens_it(visit):
    anchor = harvest_checks(read_notebook(Book.find().chapter("03d")))[-1].anchor
    expect(visit(f"{DELAY}#{anchor}").locator(f"#{anchor}")).to_be_in_viewport()


def test_one_switch_shows_the_plumbing_even_without_scripts(visit):
    page = visit(DELAY, java_script_enabled=False)
    plumbing = page.locator(".tag_plumbing:not(#exercises *)")
    assert plumbing.locator(".cell_input:visible").count() == 0
    assert plumbing.locator(".cell_output:visible").count() > 0
    silent = page.locator(".tag_plumbing:not(:has(.cell_output))").first
    assert silent.bounding_box() is None, "a cell with nothing to show leaves no gap"
    page.get_by_label("Show all code").check()
    assert plumbing.locator(".cell_input:visible").count() == plumbing.count()
