"""Finding one's way, reaching the code, and getting the library."""

import zipfile

import pytest
from playwright.sync_api import expect


def test_next_from_the_front_page_is_the_first_chapter(site, pages):
    link = pages[site / "book" / "index.html"].select_one("a.right-next")
    assert link["href"].endswith("01_introduction.html")


def test_the_sidebar_scrolls_to_the_current_page(visit):
    page = visit("book/reviewing.html", typeset=False)
    expect(page.locator(".bd-sidebar-primary a.current")).to_be_in_viewport()
    page.goto(page.url.replace("reviewing.html", "index.html"))
    expect(page.locator(".bd-links").get_by_text("The main path")).to_be_in_viewport()


def test_on_a_phone_the_contents_close_after_a_choice(visit):
    page = visit("book/install.html", phone=True)
    page.locator(".secondary-toggle:visible").click()
    entry = page.locator("dialog[open] .toc-entry a").last
    heading = page.locator(f"{entry.get_attribute('href')} > :is(h2, h3)")
    entry.click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(heading).to_be_in_viewport()


@pytest.mark.parametrize("path", ["notebooks/03c_posterior.html", "book/claims.html"])
def test_a_check_unfolds_and_leads_to_its_code(visit, path):
    page = visit(path, typeset=False)
    check = page.locator(".qcd-check").first
    expect(check.locator(".qcd-source")).to_be_hidden()
    for fold in check.locator("xpath=ancestor-or-self::details/summary").all():
        fold.click()
    function = check.locator(".qcd-source").inner_text().rpartition(".")[2]
    check.locator("a:has(.qcd-source)").click()
    expect(page.locator(".qcd-listing :target")).to_contain_text(f"def {function}(")


def test_the_download_holds_the_library_and_no_assignment(visit):
    page = visit("book/install.html")
    with page.expect_download() as download:
        page.locator(".qcd-download a").click()
    with zipfile.ZipFile(download.value.path()) as wheel:
        names = wheel.namelist()
        notebooks = [wheel.read(name) for name in names if name.endswith(".ipynb")]
    assert {"qcd/__init__.pyi", "qcd/_book/notebooks/02_model.ipynb"} <= set(names)
    assert [name for name in names if "/assignments/" in name or "__pycache__" in name] == []
    assert not any(b"BEGIN SOLUTION" in each or b"HIDDEN TESTS" in each for each in notebooks)
