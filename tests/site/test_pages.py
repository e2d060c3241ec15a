"""Every page, loaded once. The `visit` fixture adds: no console error, no outside request."""

import pytest
from browsing.accessibility import NO_TRANSITIONS, UNFOLD, serious_violations
from playwright.sync_api import expect

from qcd.companion.book import Book

PAGES = [f"{page}.html" for page in Book.find().pages()] + ["search.html"]

UNRENDERED = r"""() => {
  const article = document.querySelector("article, main").cloneNode(true);
  const untouched = [...article.querySelectorAll(".math")]
    .filter(formula => !formula.querySelector("mjx-container"));
  // MathJax shows a syntax error in an merror, and an unknown command in red.
  const refused = [...article.querySelectorAll("mjx-merror, mtext[mathcolor=red]")];
  article.querySelectorAll("pre, code, script, style, mjx-container").forEach(e => e.remove());
  const markup = article.textContent.match(/.{0,30}(\$|\\[a-zA-Z(\[]|:::).{0,30}/g) ?? [];
  return [...untouched, ...refused].map(e => e.dataset.mjxError ?? e.textContent).concat(markup);
}"""
BAD_IMAGES = """() => [...document.querySelectorAll("article img")]
  .filter(image => !image.naturalWidth || !image.alt.trim() || /\\.(png|svg)$/.test(image.alt))
  .map(image => image.src)"""
# What sticks out on the right without a box of its own to scroll in, whether or not it is clipped.
OUT_OF_REACH = """() => {
  const scrolls = e => e.tagName !== "ARTICLE" &&
    (/auto|scroll/.test(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
  return [...document.querySelectorAll("article :is(table, pre, img, code, mjx-math, p, dt)")]
    .filter(e => e.getBoundingClientRect().right > innerWidth + 1 && !scrolls(e.parentElement))
    .map(e => e.outerHTML.slice(0, 120));
}"""
LAPTOP = {"width": 1280, "height": 720}
CODE_THAT_DOES_NOT_FIT = """() =>
  [...document.querySelectorAll("article :is(.highlight pre, .qcd-editor)")]
  .filter(e => e.scrollWidth > e.clientWidth + 1 || parseFloat(getComputedStyle(e).fontSize) < 14)
  .map(e => e.textContent.slice(0, 60))"""
UNITS_PARTED_FROM_THEIR_NUMBERS = r"""() => {
  const texts = document.createTreeWalker(document.querySelector("article, main"), 4), parted = [];
  for (let text, range = new Range(); (text = texts.nextNode()); ) {
    if (text.parentElement.closest("pre, code, script, .qcd-live")) continue;
    for (const pair of text.data.matchAll(/\d\s(([nµm]?s|[MG]B|bytes|%)(?!\w)|±\s\d)/g)) {
      range.setStart(text, pair.index), range.setEnd(text, pair.index + pair[0].length);
      if (new Set([...range.getClientRects()].map(box => box.top)).size > 1) parted.push(pair[0]);
    }
  }
  return parted;
}"""
# Between them these have every kind of markup that the book makes. axe would take minutes on all.
AXE_ON_A_PHONE = {"notebooks/03d_delay.html"}
AXE_ON_A_LAPTOP = {
    "book/index.html",
    "notebooks/03e_figure_1.html",
    "notebooks/04b_table.html",
    "book/claims.html",
    "book/errata.html",
    "book/guide.html",
}
# The theme writes the same menu on every page of a kind.
MENU_ON_A_PHONE = {"book/index.html", "book/api.html", "notebooks/02_model.html", "search.html"}
assert set(PAGES) >= AXE_ON_A_PHONE | AXE_ON_A_LAPTOP | MENU_ON_A_PHONE


@pytest.mark.parametrize("path", PAGES)
def test_a_page_reads_on_a_phone_and_a_laptop(visit, path):
    page = visit(path, phone=True)
    page.add_style_tag(content=NO_TRANSITIONS)  # the sidebars slide in
    assert page.evaluate(UNRENDERED) == []
    assert page.evaluate(BAD_IMAGES) == []
    for figure in page.locator(".qcd-interactive").all():
        check_that_it_fits_and_answers_the_keyboard(figure)

    page.evaluate(UNFOLD)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate(OUT_OF_REACH) == []
    assert page.evaluate(UNITS_PARTED_FROM_THEIR_NUMBERS) == []
    if path in AXE_ON_A_PHONE:
        assert serious_violations(page) == []
    if path in MENU_ON_A_PHONE:
        check_that_the_menu_opens_only_when_asked(page)

    page.set_viewport_size(LAPTOP)
    assert page.evaluate(CODE_THAT_DOES_NOT_FIT) == []
    if path in AXE_ON_A_LAPTOP:
        assert serious_violations(page) == []


def check_that_the_menu_opens_only_when_asked(page):
    entry = page.locator(".bd-sidebar-primary .bd-links a:visible").first
    assert not entry.count() or entry.bounding_box()["x"] < 0
    page.locator(".primary-toggle:visible").click()
    entry.click(trial=True)
    page.keyboard.press("Escape")


def check_that_it_fits_and_answers_the_keyboard(figure):
    plot = figure.locator(".qcd-plot")
    expect(figure.locator(".qcd-fallback")).to_be_hidden()
    for part in (figure, plot):
        assert part.evaluate("e => e.scrollWidth <= e.clientWidth")
    before, address = plot.inner_html(), figure.page.url
    figure.locator("input[type=range]").first.press("ArrowRight")
    assert plot.inner_html() != before
    assert figure.page.url == address


def test_axe_notices_one_link_that_is_too_dark_for_the_dark_mode(visit):
    page = visit("book/install.html")
    page.locator("article p > a").last.evaluate("link => link.style.color = '#0f5ac4'")
    assert any(each.startswith("color-contrast:") for each in serious_violations(page))
