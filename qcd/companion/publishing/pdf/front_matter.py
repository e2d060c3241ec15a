"""The PDF's title page and table of contents."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby
from pathlib import Path

from qcd.companion.book import Book
from qcd.companion.publishing.imprint import byline
from qcd.companion.publishing.pdf.binding import MARKER, Chapter

PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<style>
  @page {{ margin: 20mm 25mm; }}
  body {{ font: 10pt / 1.35 system-ui, sans-serif; margin: 0; }}
  header {{ break-after: page; padding-top: 60mm; }}
  h1 {{ border-bottom: 2pt solid #2f6690; font: bold 30pt system-ui; padding-bottom: 6mm; }}
  header p {{ font-size: 12pt; }}
  header .edition {{ font-size: 10pt; margin-top: 70mm; }}
  header .addresses {{ font-size: 10pt; }}
  header a {{ color: #2f6690; }}
  h2 {{ font-size: 20pt; margin: 0 0 4mm; }}
  h3 {{ break-after: avoid; font-size: 10pt; margin: 2.5mm 0 0.5mm; }}
  nav a {{ color: inherit; display: flex; gap: 2mm; text-decoration: none; }}
  nav i {{ border-bottom: 1px dotted #999; flex: 1; margin-bottom: 0.35em; }}
</style>
<header>
  <h1>{title}</h1>
  <p>{description}</p>
  <p>{author}</p>
  <p class="edition">{name}<br>{outputs}<br><br>
  The website has what paper cannot hold: figures that move, code that runs in the page,
  and the data of every figure.</p>
  <p class="addresses">{addresses}</p>
</header>
<h2>Contents</h2>
<nav>{contents}</nav>
</html>
"""


@dataclass(frozen=True)
class Edition:
    """What the title page says. `description` is HTML, and `name` has the version and commit."""

    title: str
    author: str
    description: str
    name: str
    outputs: str
    addresses: dict[str, str]

    @classmethod
    def of(cls, book: Book, html: Path) -> "Edition":
        config, doi = book.config(), book.citation().doi
        record = json.loads((html / "provenance.json").read_text(encoding="utf-8"))
        name = f"Version {record['version']}, commit {record['commit'] or 'not known'}"
        origin = "computed for this file" if record["executed"] else "saved in the chapters"
        return cls(
            title=config["title"],
            author=byline(book),
            description=config["html"]["extra_footer"],
            name=name + (", with uncommitted changes" if record["uncommitted_changes"] else ""),
            outputs=f"The results are those {origin}, with the {record['profile']} profile.",
            addresses={
                "Website": book.site_url(),
                "Sources": book.repository_url(),
                "DOI": doi and f"https://doi.org/{doi}",
            },
        )


def as_html(edition: Edition, chapters: Sequence[Chapter]) -> str:
    lines = []
    for part, members in groupby(chapters, key=lambda chapter: chapter.part):
        if part:
            lines.append(f"<h3>{escape(part)}</h3>")
        lines += [
            f'<a href="{MARKER}{each.page}#">{escape(each.title)}<i></i>{each.first_number}</a>'
            for each in members
        ]
    texts = {name: escape(text) for name, text in vars(edition).items() if isinstance(text, str)}
    texts["description"] = edition.description
    texts["addresses"] = "<br>".join(
        f'{label}: <a href="{escape(address)}">{escape(address)}</a>'
        for label, address in edition.addresses.items()
        if address
    )
    return PAGE.format(**texts, contents="\n".join(lines))
