"""The authors, addresses and DOI of CITATION.cff, written wherever the site shows them."""

import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

import yaml

import qcd
from qcd.companion.book import Book
from qcd.companion.citation import Author

# The theme has buttons for repositories on these hosts, and fails on one that it does not know.
HOSTS_WITH_BUTTONS = ("https://github.com/", "https://gitlab.com/")
BIBTEX_WIDTH = 76  # so that the entry fits the printed page
CLONE = """\
The sources are in [this repository]({address}). To get them, run:

```console
$ git clone {address}
$ cd {folder}
```"""
NO_ADDRESS = (
    "The sources have no public address yet. For a copy, ask whoever gave you this book, or "
    "write to {contacts}."
)


def write_imprint(book: Book, source: Path) -> None:
    """Complete the staged book's settings, and write the pieces that its pages include."""
    config, repository = book.config(), book.repository_url()
    config["author"] = byline(book)
    config.setdefault("html", {})["baseurl"] = book.site_url()
    # Never absent, or Jupyter Book would link to its own repository.
    has_buttons = repository.startswith(HOSTS_WITH_BUTTONS)
    config.setdefault("repository", {})["url"] = repository if has_buttons else ""
    (source / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    pieces = {
        "sources": how_to_get_the_sources(book),
        "citation": f"```bibtex\n{bibtex(book)}\n```",
    }
    for name, text in pieces.items():
        (source / "book" / "_generated" / f"{name}.md").write_text(text + "\n", encoding="utf-8")


def byline(book: Book) -> str:
    names = [author.name for author in book.citation().authors]
    return _listed(names, "and") or book.config().get("author", "")


def how_to_get_the_sources(book: Book) -> str:
    """Markdown with the commands that clone the repository, or else with whom to ask."""
    if address := book.repository_url():
        return CLONE.format(address=address, folder=address.rpartition("/")[2])
    contacts = [
        _plain(each.name) + (f" (<{each.email}>)" if each.email else "")
        for each in book.citation().contacts
    ]
    return NO_ADDRESS.format(contacts=_listed(contacts, "or") or "its authors")


def bibtex(book: Book) -> str:
    """The entry by which to cite this version of the book."""
    citation = book.citation()
    # A style may put a title in lower case, which braces prevent.
    title = re.sub(r"\b[A-Z]+", r"{\g<0>}", _for_tex(citation.title))
    fields = {
        "author": " and ".join(map(_bibtex_name, citation.authors)),
        "title": title,
        "year": citation.year or book.config().get("copyright"),
        "howpublished": f"Software, version {qcd.__version__}",
        "doi": citation.doi,
        "url": book.site_url() or book.repository_url(),
    }
    lines = [
        textwrap.fill(
            f"{{{value}}}",
            BIBTEX_WIDTH,
            initial_indent=f"  {key:12} = ",
            subsequent_indent=" " * 18,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for key, value in fields.items()
        if value
    ]
    return "@misc{multichartqcd,\n" + ",\n".join(lines) + "\n}"


def _bibtex_name(author: Author) -> str:
    if not author.given:
        return f"{{{_for_tex(author.name)}}}"  # or BibTeX would take its last word for a surname
    surname = f"{author.particle} {author.family}".strip()
    return _for_tex(", ".join(filter(None, (surname, author.suffix, author.given))))


def _for_tex(text: str) -> str:
    return re.sub(r"[&%$#_]", r"\\\g<0>", text)


def _plain(text: str) -> str:
    """Text that Markdown leaves as it is."""
    return re.sub(r"[*_`$<\[]", r"\\\g<0>", text)


def _listed(names: Sequence[str], conjunction: str) -> str:
    return f" {conjunction} ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
