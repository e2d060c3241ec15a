"""What a reader does with the site, all from file://."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

FIGURE_4 = "notebooks/06a_figure_4.html"


def test_index_html_opens_the_front_page(visit, site):
    page = visit(typeset=False)
    page.goto(f"{site.as_uri()}/index.html", wait_until="commit")
    page.wait_for_url("**/book/index.html")
    expect(page.locator("article")).to_contain_text("independent")


def downloaded(page, click):
    """The name and the text of the file that `click` downloads."""
    with page.expect_download() as download:
        click()
    file = download.value
    return file.suggested_filename, Path(file.path()).read_text(encoding="utf-8")


def downloaded_by_the_first_link_to_a_notebook(page):
    # Once the book has an address, its links to Binder and Colab end in .ipynb too.
    link = page.locator("a[href$='.ipynb']:not([href^='https:'])").first
    return json.loads(downloaded(page, lambda: link.dispatch_event("click"))[1])


def test_a_chapter_and_the_data_of_its_figures_can_be_downloaded(visit):
    page = visit(FIGURE_4, typeset=False)
    name, text = downloaded(page, page.get_by_role("link", name="download this chapter").click)
    assert name == "06a_figure_4.ipynb"
    assert "pip install" in "".join(json.loads(text)["cells"][0]["source"])
    assert downloaded_by_the_first_link_to_a_notebook(page)["cells"]

    header, *rows = downloaded(page, page.locator("a.qcd-csv").first.click)[1].splitlines()
    assert " se" in header
    assert rows


def test_an_assignment_can_be_downloaded(visit):
    page = visit("book/teaching.html", typeset=False)
    assert downloaded_by_the_first_link_to_a_notebook(page)["cells"]


def test_solutions_are_folded_until_asked_for(visit):
    page = visit(FIGURE_4, typeset=False)
    solution = page.locator(".admonition.solution").first
    folded = solution.bounding_box()["height"]
    assert folded < 80
    solution.locator(".admonition-title button").click()
    expect(solution).not_to_have_class(re.compile("toggle-hidden"))
    expect(solution.locator("section p").first).to_be_visible()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_colours_follow_the_system(visit, scheme):
    page = visit(FIGURE_4, typeset=False, color_scheme=scheme)

    def brightness(selector, part):
        colour = page.locator(selector).first.evaluate(f"e => getComputedStyle(e).{part}")
        return sum(map(int, re.findall(r"\d+", colour)[:3])) / 3

    contrast = brightness("body", "backgroundColor") - brightness(".cell_output p", "color")
    assert contrast > 150 if scheme == "light" else contrast < -150
