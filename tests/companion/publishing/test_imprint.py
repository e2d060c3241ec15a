"""What the owner states in CITATION.cff, and what follows from it."""

import pytest
from companion.made_up_book import PUBLISHED, UNPUBLISHED, contents_of, write_book
from nbformat.v4 import new_code_cell, new_output
from pybtex.database import parse_string

import qcd
from qcd.cli import main
from qcd.companion.book import Book
from qcd.companion.notebooks import normalise, read_notebook, save_notebook
from qcd.companion.publishing.imprint import bibtex, byline, how_to_get_the_sources
from qcd.companion.publishing.pdf.front_matter import Edition, as_html
from qcd.companion.publishing.reader_notes import colab_source, has_colab_cell_for

REPOSITORY = "https://github.com/made-up-owner/made-up-book"
SITE = "https://made-up-owner.github.io/made-up-book"
AUTHORS = "title: A book\nauthors:\n"


@pytest.fixture
def book_with(tmp_path):
    def make(citation, config="copyright: '2026'"):
        (tmp_path / "_config.yml").write_text(config, encoding="utf-8")
        (tmp_path / "CITATION.cff").write_text(citation, encoding="utf-8")
        return Book(tmp_path)

    return make


def entry_of(book):
    (entry,) = parse_string(bibtex(book), "bibtex").entries.values()
    return entry


def test_the_citation_has_the_authors_the_version_the_address_and_the_doi(book_with):
    book = book_with(PUBLISHED + "date-released: 2031-02-03\n")
    entry = entry_of(book)
    assert byline(book) == "Zoë Müller and Ben van Example"
    names = [(p.first_names, p.prelast_names, p.last_names) for p in entry.persons["author"]]
    assert names == [(["Zoë"], [], ["Müller"]), (["Ben"], ["van"], ["Example"])]
    assert dict(entry.fields) == {
        "title": "{A} made-up book",
        "year": "2031",
        "howpublished": f"Software, version {qcd.__version__}",
        "doi": "10.0000/made-up.1",
        "url": SITE,
    }


def test_nothing_is_cited_that_the_owner_has_not_stated(book_with):
    assert set(entry_of(book_with(UNPUBLISHED)).fields) == {"title", "year", "howpublished"}


@pytest.mark.parametrize(
    ("author", "shown", "cited"),
    [
        ("{name: Signals and Noise & Co}", "Signals and Noise & Co", r"{Signals and Noise \& Co}"),
        ("{family-names: No, given-names: Min}", "Min No", "No, Min"),
        ("{family-names: Doe, given-names: J., name-suffix: Jr.}", "J. Doe Jr.", "Doe, Jr., J."),
        ("{family-names: Sukma}", "Sukma", "{Sukma}"),
    ],
)
def test_each_form_of_a_name(book_with, author, shown, cited):
    book = book_with(f"{AUTHORS}  - {author}")
    assert byline(book) == shown
    assert [str(person) for person in entry_of(book).persons["author"]] == [cited]


def test_a_doi_among_the_identifiers_counts(book_with):
    book = book_with(UNPUBLISHED + "identifiers:\n  - {type: doi, value: 10.0000/a_b}")
    assert entry_of(book).fields["doi"] == "10.0000/a_b"


@pytest.mark.parametrize(
    ("citation", "message"),
    [
        (UNPUBLISHED + "doi: https://doi.org/10.0000/made-up", "the DOI alone"),
        (UNPUBLISHED + "repository-code: git@example.org:owner/book.git", "begins with https://"),
        (UNPUBLISHED + "url: example.org/book", "begins with https://"),
        (UNPUBLISHED + "date-released: 1/2/2031", "YYYY-MM-DD"),
        (UNPUBLISHED + "  - family-name: Doe", "entry 2 under authors needs family-names"),
        (AUTHORS + "  - Jane Doe", "must have the form `- key: value`"),
        (AUTHORS + "  - name: A\n name: B", "CITATION.cff is not valid YAML"),
        (AUTHORS, "at least one entry under authors"),
    ],
)
def test_a_slip_is_refused_before_any_chapter_runs(tmp_path, capsys, citation, message):
    root = write_book(tmp_path / "sources", {"01_one": ["1 / 0"]}, citation)
    assert main(["build", "--book", str(root), "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("repository", "url", "site"),
    [
        ("https://github.com/Owner/book.git", "", "https://owner.github.io/book"),
        ("https://github.com/owner/owner.github.io/", "", "https://owner.github.io"),
        (REPOSITORY, "https://example.org/book/", "https://example.org/book"),
        (REPOSITORY, REPOSITORY, SITE),
        ("https://example.org/owner/book", "", ""),
    ],
)
def test_the_sites_address_now_and_as_earlier_versions_gave_it(book_with, repository, url, site):
    assert book_with(f"{UNPUBLISHED}repository-code: {repository}\nurl: {url}").site_url() == site
    earlier = f"repository: {{url: '{repository}'}}\nhtml: {{baseurl: '{url}'}}"
    assert book_with(UNPUBLISHED, earlier).site_url() == site


def test_a_reader_is_told_how_to_clone_or_whom_to_ask(book_with):
    def advice(citation):
        return how_to_get_the_sources(book_with(citation))

    assert f"$ git clone {REPOSITORY}\n$ cd made-up-book\n" in advice(PUBLISHED)
    assert advice(UNPUBLISHED).endswith("write to The made-up group.")
    contact = "contact:\n  - {name: The office, email: office@example.org}"
    assert advice(UNPUBLISHED + contact).endswith("to The office (<office@example.org>).")


def test_the_title_page_of_the_pdf(book_with, tmp_path):
    record = '{"version": "1", "commit": null, "executed": true, "uncommitted_changes": false, '
    (tmp_path / "provenance.json").write_text(record + '"profile": "quick"}', encoding="utf-8")

    def title_page(citation):
        book = book_with(citation, "title: A book\nhtml: {extra_footer: Made up.}")
        return as_html(Edition.of(book, tmp_path), [])

    page = title_page(PUBLISHED)
    assert "<p>Zoë Müller and Ben van Example</p>" in page
    for address in (SITE, REPOSITORY, "https://doi.org/10.0000/made-up.1"):
        assert f'<a href="{address}">{address}</a>' in page
    assert "href" not in title_page(UNPUBLISHED)


def test_the_address_reaches_the_cell_for_colab_and_nothing_is_run(tmp_path):
    root = write_book(tmp_path, {"01_one": ["1 / 0"]}, PUBLISHED)
    path = Book(root).chapter("one")
    before = read_notebook(path)
    before.cells[-1].outputs = [new_output("stream", text="as saved")]
    before.cells.insert(1, new_code_cell(colab_source(""), metadata={"tags": ["colab"]}))
    save_notebook(normalise(before), path)
    assert not has_colab_cell_for(before, SITE)

    assert main(["refresh", "--no-run", "--book", str(root)]) == 0
    after, files = read_notebook(path), contents_of(root)
    assert has_colab_cell_for(after, SITE)
    assert SITE in after.cells.pop(1).source
    assert after.cells == [before.cells[0], *before.cells[2:]]
    assert main(["refresh", "--no-run", "--book", str(root)]) == 0
    assert contents_of(root) == files
