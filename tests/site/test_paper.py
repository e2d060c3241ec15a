"""The book as a PDF, and a chapter as a handout."""

import json
import subprocess
import sys
from unicodedata import normalize

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from pypdf import PdfReader

from qcd.cli import main
from qcd.companion.publishing.pdf.link import PDF

PAGES = ("notebooks/03d_delay", "book/references")
pytestmark = pytest.mark.xdist_group("pdf")  # so that one worker prints it, once


def build_arguments(out):
    return ["build", "--no-run", "--pdf", "--out", str(out), "--only", *PAGES]


@pytest.fixture(scope="module")
def html(browser, tmp_path_factory):
    out = tmp_path_factory.mktemp("pdf")
    # In a process of its own, because a thread can drive only one Playwright.
    command = [sys.executable, "-m", "qcd", *build_arguments(out)]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return out / "preview"


@pytest.fixture(scope="module")
def pdf(html):
    return PdfReader(html / PDF)


@pytest.fixture(scope="module")
def texts(pdf):
    """The text of each page of the PDF."""
    return [squeezed(page.extract_text()) for page in pdf.pages]


def squeezed(text):
    """Without spaces and ligatures, which depend on the fonts."""
    return "".join(normalize("NFKC", text).split())


def soup(html, page):
    return BeautifulSoup((html / f"{page}.html").read_text(encoding="utf-8"), "html.parser")


def bookmarks(outline):
    for entry in outline:
        yield from bookmarks(entry) if isinstance(entry, list) else [entry]


def links(pdf, page):
    """Where each link of a page leads: to the index of a page, or to an address."""
    indices = {each.indirect_reference.idnum: i for i, each in enumerate(pdf.pages)}
    found = [annotation.get_object() for annotation in page.annotations or []]
    return [indices[x["/Dest"][0].idnum] if "/Dest" in x else x["/A"]["/URI"] for x in found]


def test_the_title_page_names_the_version_and_the_commit(html, texts):
    record = json.loads((html / "provenance.json").read_text(encoding="utf-8"))
    assert squeezed(f"Version {record['version']}, commit {record['commit'] or ''}") in texts[0]


def test_the_contents_the_bookmarks_and_the_page_numbers_agree(html, pdf, texts):
    starts = {each.title: pdf.get_destination_page_number(each) for each in bookmarks(pdf.outline)}
    titles = [soup(html, page).select_one("article h1").text.removesuffix("#") for page in PAGES]
    assert links(pdf, pdf.pages[1]) == [starts[title] for title in titles]
    for title in titles:
        assert squeezed(title + pdf.page_labels[starts[title]]) in texts[1]
    for index in range(2, len(texts)):
        title = titles[index >= starts[titles[1]]]
        assert pdf.page_labels[index] == str(index - 1)
        footers = (squeezed(f"{title} {index - 1}"), squeezed(f"{index - 1} {title}"))
        assert any(footer in texts[index] for footer in footers)
    assert "Takeaway" in texts[starts["Takeaway"]]


def test_a_citation_leads_to_its_entry_and_no_link_leads_to_a_file(html, pdf, texts):
    targets = [target for page in pdf.pages for target in links(pdf, page)]
    addresses = {target for target in targets if isinstance(target, str)}
    assert addresses
    assert [a for a in addresses if not a.startswith("http") or ".invalid" in a] == []

    chapter, references = (soup(html, page) for page in PAGES)
    start = links(pdf, pdf.pages[1])[1]
    reached = {target for page in pdf.pages[2:start] for target in links(pdf, page)}
    citations = chapter.select("article a[href*='references.html#ref-']")
    assert citations
    for citation in citations:
        entry = references.find(id=citation["href"].partition("#")[2])
        opening = squeezed(entry.text)[:40]
        assert any(opening in texts[i] for i in reached - addresses if i >= start)


def test_every_check_is_listed(html, texts):
    checks = soup(html, PAGES[0]).select(".qcd-check.qcd-passed")
    assert "".join(texts).count("Passed·") == len(checks) > 0


def test_an_exercise_has_its_code_and_the_solution_has_the_output(html, texts):
    exercise = soup(html, PAGES[0]).select_one("div.exercise:has(.tag_runnable)")
    solution = exercise.find_next_sibling(class_="solution")
    parts = (exercise.pre, solution.select_one("p:has(+ .cell)"), solution.pre)
    places = ["".join(texts).index(squeezed(part.text)[:40]) for part in parts]
    assert places == sorted(places)


def test_the_site_links_to_the_pdf(html):
    for page in PAGES:
        assert soup(html, page).select(f"footer a[href='../{PDF}']")


def test_without_chromium_the_command_says_what_to_install(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("QCD_BROWSER", str(tmp_path / "no-browser"))
    assert main(build_arguments(tmp_path / "out")) == 2
    assert "apt install chromium" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_handout_is_black_on_white_with_stills_and_without_controls(visit):
    page = visit("notebooks/03e_figure_1.html", typeset=False, color_scheme="dark")
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    expect(page.locator("html")).to_have_attribute("data-theme", "light")
    expect(page.locator(":is(button, input, select, textarea, nav):visible")).to_have_count(0)
    for part in ("h1", ".qcd-fallback img", ".qcd-check", ".solution p:not(:empty)"):
        expect(page.locator(f"article {part}").last).to_be_visible()

    page.evaluate("dispatchEvent(new Event('afterprint'))")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(page.locator("article details[open]")).to_have_count(0)
