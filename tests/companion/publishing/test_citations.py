import re
import weakref

import yaml
from bs4 import BeautifulSoup
from companion.made_up_book import write_book
from pybtex.database import parse_file

from qcd.cli import main
from qcd.companion.book import Book

PAGES = Book.find().root / "book"


def build(folder, prose, computed):
    """Build a book that cites once in prose and once in an output. Returns the exit status."""
    root = write_book(
        folder / "sources", {"01_one": [f"from qcd import display\ndisplay.say({computed!r})"]}
    )
    (root / "book" / "references.md").write_text(
        "# References\n\n```{bibliography}\n:all:\n```\n", encoding="utf-8"
    )
    (root / "book" / "more.md").write_text(f"# More\n\n{prose}\n", encoding="utf-8")
    contents = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    contents["chapters"] += [{"file": "book/more"}, {"file": "book/references"}]
    (root / "_toc.yml").write_text(yaml.safe_dump(contents), encoding="utf-8")
    return main(["build", "--book", str(root), "--out", str(folder / "out")])


def test_a_citation_leads_to_its_entry(tmp_path):
    _dead = weakref.proxy(set())  # as numba leaves them; it must not stop Sphinx
    assert build(tmp_path, "[Page (1954)](#ref-page1954)", "[Cobb 1978](#ref-cobb1978)") == 0
    html = tmp_path / "out" / "html"
    for path, text, title in [
        (html / "book" / "more.html", "Page (1954)", "Continuous inspection schemes"),
        (html / "notebooks" / "01_one.html", "Cobb 1978", "The problem of the Nile"),
    ]:
        link = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser").find("a", string=text)
        page, anchor = link["href"].split("#")
        references = BeautifulSoup((path.parent / page).read_text(encoding="utf-8"), "html.parser")
        assert title in references.find(id=anchor).get_text()


def test_an_unknown_key_or_a_wrong_year_fails_the_build(tmp_path, capsys):
    prose = "[Page (1955)](#ref-page1954) and [Nobody (1900)](#ref-nobody1900)"
    assert build(tmp_path, prose, "[Cobb (1979)](#ref-cobb1979)") != 0
    report = capsys.readouterr().err
    assert '"Page (1955)" links to page1954, whose year is 1954' in report
    assert "nobody1900 is not in the .bib file" in report
    assert "cobb1979 is not in the .bib file; did you mean cobb1978?" in report
    assert not (tmp_path / "out" / "html").exists()


def test_a_key_is_the_first_surname_and_the_year():
    for key, entry in parse_file(PAGES / "references.bib").entries.items():
        first = entry.persons["author"][0]
        surname = re.sub("[^a-z]", "", "".join(first.prelast_names + first.last_names).lower())
        assert key == surname + entry.fields["year"]
