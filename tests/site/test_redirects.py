"""Every address of a released site still leads somewhere, even when opened from disk."""

from pathlib import Path

RELEASED = Path(__file__).with_name("released_addresses.txt").read_text(encoding="utf-8").split()
MOVES = {
    "book/map.html": "book/claims.html#page-map",
    "book/notation.html#procedures": "book/glossary.html#procedures",
    "book/further_reading.html": "book/references.html#page-further-reading",
    "book/provenance.html#no-such-section": "book/reviewing.html#page-provenance",
    "book/citing.html#licence": "book/reviewing.html#licence",
    "book/explore.html": "book/index.html#qcd-front",
    "book/explore.html#what-a-grid-gives-up": "notebooks/03e_figure_1.html",
    "code/qcd.claims.delay.html#line-40": "code/qcd.companion.topics.delay.checks.html",
}


def test_every_released_address_has_a_file(site):
    assert [address for address in RELEASED if not (site / address).is_file()] == []


def test_an_old_address_opens_the_new_page(visit, site):
    page = visit(typeset=False)
    for old, new in MOVES.items():
        page.goto(f"{site.as_uri()}/{old}", wait_until="commit")
        page.wait_for_url(f"{site.as_uri()}/{new}", wait_until="commit")


def test_a_redirect_needs_no_script(visit, site):
    page = visit(java_script_enabled=False)
    page.goto(f"{site.as_uri()}/book/notation.html", wait_until="commit")
    page.wait_for_url(f"{site.as_uri()}/book/glossary.html#page-notation", wait_until="commit")
