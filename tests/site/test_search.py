"""The search page, opened from disk."""

import re

from browsing.accessibility import serious_violations
from playwright.sync_api import expect

NUMBERED = re.compile(r"[a-z]+-[IVX]+-\d+")
RESULTS = """queries => queries.map(query => Search._performSearch(...Search._parseQuery(query))
  .reverse().slice(0, 3).map(([page, , anchor]) => page + ".html" + anchor))"""
RUN_LENGTH = "book/api_measuring.html#qcd.run_length"
FIRST_RESULTS = {
    "run length": ["book/glossary.html#term-run-length", RUN_LENGTH],
    "ARL": ["book/glossary.html#term-ARL", RUN_LENGTH],
    "run_length": [RUN_LENGTH],
    "qcd.run_length": [RUN_LENGTH],
    "erratum 4": ["book/errata.html#errata-4"],
    "qcd monitor": ["book/commands.html#qcd-monitor"],
    "equation 27": ["book/claims.html#paper-eq-27"],
    "qcd sweep": ["book/commands.html"],
}


def test_the_search_box_finds_a_chapter_and_quotes_its_text(visit):
    page = visit("book/install.html")
    page.keyboard.press("Control+k")
    page.keyboard.type("Nile\n")
    result = page.locator("ul.search li:has(a[href*='30_nile'])").first
    expect(result.locator(".context")).to_contain_text("Nile", timeout=30_000)
    expect(page.locator(".search-summary")).to_contain_text("finished", timeout=30_000)
    assert serious_violations(page) == []


def test_an_excerpt_is_the_statement_in_plain_text(visit):
    page = visit("search.html?q=Theorem+III.3")
    first = page.locator("ul.search li").first
    expect(first.locator("a")).to_have_attribute("href", "notebooks/03d_delay.html#theorem-III-3")
    expect(first.locator(".context")).to_have_text(re.compile(r"^Theorem III\.3[^\\$]{40,}$"))


def test_a_result_in_the_glossary_names_its_term_and_quotes_no_other(visit, site, pages):
    definition = pages[site / "book" / "glossary.html"].select_one("#term-false-alarm + dd").text
    page = visit("search.html?q=false+alarm")
    first = page.locator("ul.search li").first
    expect(first.locator("a")).to_have_text(re.compile("> false alarm$"))
    expect(first.locator(".context")).to_have_text(definition)

    page.goto(page.url.replace("false+alarm", "factories"))
    result = page.locator("ul.search a[href*=glossary]")
    expect(result).to_have_text(re.compile("> chart$"))
    expect(result).to_have_attribute("href", "book/glossary.html#term-chart")


def test_an_excerpt_from_the_api_ends_before_the_next_entry(visit, site, pages):
    page = visit("search.html?q=qcd+monitor")
    result = page.locator("ul.search li:has(a[href$='#module-qcd.monitoring'])")
    path = result.locator("a").get_attribute("href").partition("#")[0]
    entry = pages[site / path].find(id="module-qcd.monitoring").find_next("dd")
    expect(result.locator(".context")).to_contain_text("qcd monitor")
    expect(result.locator(".context")).not_to_contain_text(entry.p.text[:30])


def test_each_thing_with_a_name_or_a_number_is_the_first_result_for_it(visit, site, pages):
    first = dict(FIRST_RESULTS)
    for path, page in pages.items():
        for anchor in (each["id"] for each in page.select("div.proof[id], [id^=paper-eq-]")):
            place = [f"{path.relative_to(site).as_posix()}#{anchor}"]
            if NUMBERED.fullmatch(anchor):
                first["{} {}.{}".format(*anchor.split("-"))] = place
            elif (number := anchor.removeprefix("paper-eq-")).isdigit():
                first[f"equation {number}"] = first[f"Eq. ({number})"] = place
    assert {"theorem III.1", "corollary III.5", "lemma V.2"} <= set(first)
    found = zip(first, visit("search.html").evaluate(RESULTS, [*first]), strict=True)
    assert {name: places[: len(first[name])] for name, places in found} == first
