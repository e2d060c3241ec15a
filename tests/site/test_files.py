"""The files of the site, without a browser."""

import json
import re
from urllib.parse import unquote, urlsplit

from qcd.companion.book import Book


def test_every_internal_link_and_image_leads_somewhere(site, pages):
    ids = {path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()}
    followed, broken = 0, []
    for path, page in pages.items():
        for tag in page.select("[href], [src]"):
            address = urlsplit(tag.get("href") or tag.get("src") or "")
            if address.scheme or address.netloc:
                continue
            followed += 1
            target = (path.parent / unquote(address.path)).resolve() if address.path else path
            found = target.is_file() and target.is_relative_to(site)
            if not found or (address.fragment and unquote(address.fragment) not in ids[target]):
                broken.append(f"{path.name}: {address.geturl()}")
    assert followed > len(pages)
    assert broken == []


def test_every_picture_has_a_caption_that_links_to_its_data(pages):
    def count(selector):
        return {path.name: len(page.select(selector)) for path, page in pages.items()}

    assert count("img.qcd-figure") == count("figure:has(img.qcd-figure) > figcaption a.qcd-csv")
    assert count("img.qcd-figure")["06a_figure_4.html"] > 0


def test_the_sidebar_calls_each_page_by_its_title(site, pages):
    for name in Book.find().pages()[1:]:
        page = pages[site / f"{name}.html"]
        title = page.select_one("article h1").get_text().removesuffix("#")
        assert page.select_one(".bd-sidebar-primary a.current").get_text() == title


def test_a_page_loads_only_the_large_scripts_that_it_uses(site, pages):
    for path, page in pages.items():
        scripts = " ".join(script["src"] for script in page.select("script[src]"))
        assert "fontawesome" not in scripts, path
        assert ("mathjax" in scripts) == bool(page.select_one(".math")), path
        assert ("searchindex" in scripts) == (path == site / "search.html"), path


def test_provenance_covers_every_chapter(site):
    record = json.loads((site / "provenance.json").read_text(encoding="utf-8"))
    names = [chapter["name"] for chapter in record["chapters"]]
    assert names == [path.stem for path in Book.find().chapters]
    assert all((site / file).is_file() for each in record["chapters"] for file in each["data"])


def test_no_page_names_a_folder_of_the_machine_that_built_it(site, pages):
    folders = (str(Book.find().root) + "/qcd", ".qcd-html-", "site-packages")
    texts = {path: path.read_text(encoding="utf-8") for path in pages}
    assert [name for name, text in texts.items() if any(f in text for f in folders)] == []


def test_a_page_offers_its_markdown_whole_or_not_at_all(site, pages):
    offered = {
        path.stem: (path.parent / link["href"]).read_text(encoding="utf-8")
        for path, page in pages.items()
        if (link := page.select_one("a.btn-download-source-button[href$='.md']"))
    }
    stand_in = re.compile(r"\{(include|api-index|bibliography)\}|\.\. auto")
    assert [name for name, text in offered.items() if stand_in.search(text)] == []
    assert {"claims", "errata", "index", "install", "reviewing", "teaching"} <= set(offered)
    assert "qcd-check" in offered["claims"]
