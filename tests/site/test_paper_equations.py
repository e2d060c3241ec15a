"""From each of the paper's equations to the book, and back."""

import re

import pytest

from qcd.companion.evidence import CLAIMS
from qcd.companion.publishing.equation_map import COUNT, paper_equations

# Displays that had a number of the book's own in a release, and now have the paper's.
RENUMBERED = {
    "02_model": ("eq-model-problem", 2),
    "03a_procedures": ("eq-procedures-recursions", 11),
    "03c_posterior": ("eq-posterior-odds", 19),
    "03d_delay": ("eq-delay-drift", 22),
    "04a_sources": ("eq-sources-window", 36),
    "04b_table": ("eq-table-split", 44),
    "21_smallest_grid": ("eq-serves", 27),
}


@pytest.fixture(scope="module")
def follow(site, pages):
    """The element at an address that a page in `book/` links to."""

    def element(address):
        path, anchor = address.split("#")
        found = pages[(site / "book" / path).resolve()].find(id=anchor)
        return found if found.get_text() else found.parent  # a second id is an empty span

    return element


def test_each_entry_leads_to_a_mark_that_leads_back(follow):
    for equation in paper_equations():
        entry = follow(f"claims.html#paper-eq-{equation.number}")
        assert entry.get_text().startswith(f"Equation ({equation.number}).")
        places = entry.select("a[href*='#equation-paper-']")
        assert places
        for place in places:
            tag = follow(place["href"]).select(".qcd-paper-number")[-1]
            ends = [int(link["href"].split("#paper-eq-")[1]) for link in tag.select("a")]
            assert min(ends) <= equation.number <= max(ends)
        assert bool(entry.select("a > code")) == bool(equation.library), equation.library


def test_the_books_own_numbers_cannot_be_taken_for_the_papers(pages):
    numbers = [each.contents[0] for page in pages.values() for each in page.select(".eqno")]
    assert sorted(numbers) == sorted(f"(B{n})" for n in range(1, len(numbers) + 1))
    assert 0 < len(numbers) < COUNT


def test_a_reference_gives_the_number_that_its_display_shows(site, pages):
    for path in site.glob("notebooks/*.html"):
        for link in pages[path].select("a.reference[href^='#equation-eq-']"):
            display = pages[path].find(id=link["href"][1:])
            number = display.select_one(".eqno") or display.parent.select_one(".qcd-paper-number")
            assert link.get_text() in number.get_text(), (path.name, link)


def test_released_anchors_lead_to_the_same_things(follow):
    for chapter, (label, number) in RENUMBERED.items():
        display = follow(f"../notebooks/{chapter}.html#equation-{label}")
        assert display.parent.select_one(".qcd-paper-number").get_text() == f"paper ({number})"
    for anchor in ("errata-6", "erratum-remark"):
        assert "Remark IV.2" in follow(f"errata.html#{anchor}").get_text()


def test_a_claims_statement_link_leads_to_the_statement(site, pages, follow):
    links = pages[site / "book" / "claims.html"].find_all("a")
    statements = [link for link in links if link.get_text().startswith("statement")]
    assert len(statements) == sum("[statement" in claim.in_the_book for claim in CLAIMS.values())
    for link in statements:
        assert "proof" in follow(link["href"]).get("class", []), link


def test_a_verdict_counts_the_checks_that_it_leads_to(site, pages):
    for path in site.glob("notebooks/*.html"):
        for link in pages[path].select(".qcd-ruling a[href^='#checks-']"):
            claim = link["href"].removeprefix("#checks-")
            listed = pages[path].select(f"#checks .qcd-check[id^='check-{claim}-']")
            count = re.search(r"of (\d+) checks", link.get_text())
            assert len(listed) == (int(count[1]) if count else 1), (path.name, claim)
