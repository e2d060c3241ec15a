"""An equation that is split for a phone stands on one line where there is room."""

import pytest

from qcd.companion.book import Book

PAGE = """<!DOCTYPE html><meta charset="utf-8">
<link rel="stylesheet" href="{ours}/book.css">
<script src="{ours}/equations.js"></script>
<script>window.MathJax = {{options: {{enableMenu: false}}}}</script>
<script defer src="{site}/_static/mathjax/tex-chtml-full.js"></script>
<article class="bd-article">{equations}</article>"""
LONG = "a + b + c + d + e + f + g + h"
# Rows of TeX, and how many lines they should take on a desktop.
CASES = {
    rf"x = {{}} & {LONG} \\ & + {LONG}": 1,
    rf"x &\le {LONG} \\[2pt] &\quad \le {LONG}": 1,
    rf"&{LONG} = \\ &{LONG}": 1,
    rf"x &= {LONG} \\ &+ {LONG}, \\ y &= 1": 2,
    r"x &= 1, \\ -y &= 2": 2,
    r"x &= 1, \\ &\left(y\right) = 2": 2,
    r"x &= y && \text{by one rule} \\ &= z && \text{by another}": 2,
    rf"x &= {LONG} + {LONG} + {LONG} \\ &+ {LONG} + {LONG} + {LONG}": 2,
}
SHOWN = """() => [...document.querySelectorAll("mjx-container")].filter(e => e.checkVisibility())
  .map(e => [e.querySelectorAll("mjx-mtr").length, e.querySelector("math").textContent])"""


@pytest.fixture
def page(visit, site, tmp_path):
    equations = "".join(
        rf'<div class="math">\[\begin{{aligned}}{rows}\end{{aligned}}\]</div>' for rows in CASES
    )
    ours = (Book.find().root / "book" / "_static").as_uri()
    path = tmp_path / "equations.html"
    path.write_text(
        PAGE.format(ours=ours, site=site.as_uri(), equations=equations), encoding="utf-8"
    )
    page = visit()
    page.set_viewport_size({"width": 760, "height": 900})
    page.goto(path.as_uri())
    page.evaluate("async () => { await MathJax.startup.promise; }")
    return page


def test_rows_that_continue_an_equation_are_joined_only_where_they_fit(page):
    wide_lines, wide_symbols = zip(*page.evaluate(SHOWN), strict=True)
    page.set_viewport_size({"width": 390, "height": 900})
    narrow_lines, narrow_symbols = zip(*page.evaluate(SHOWN), strict=True)
    assert list(wide_lines) == list(CASES.values())
    assert list(narrow_lines) == [rows.count(r"\\") + 1 for rows in CASES]
    assert wide_symbols == narrow_symbols
