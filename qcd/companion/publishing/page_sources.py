"""The Markdown that a prose page offers for download: the whole page, or nothing."""

import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

INCLUDE = re.compile(r"^(`{3,}|:{3,})\{include\} +(\S+)\n\1$", re.MULTILINE)
# Directives that stand for content which only Sphinx can write.
STAND_IN = re.compile(r"^\s*[`:]{3,}\{(\w*include|api-index|bibliography|eval-rst)\}", re.MULTILINE)


def whole_text(path: Path) -> str:
    """The text of a page, with each file that it includes in its place."""
    text = path.read_text(encoding="utf-8")
    return INCLUDE.sub(lambda line: whole_text(path.parent / line[2]).strip(), text)


def withhold_partial_source(
    app: Sphinx, page: str, template: str, context: dict, doctree: Any
) -> None:
    path = Path(app.srcdir, f"{page}.md")
    if path.is_file() and STAND_IN.search(whole_text(path)):
        for menu in context["header_buttons"]:
            if menu["label"] == "download-buttons":
                buttons = menu["buttons"]
                menu["buttons"] = [b for b in buttons if b["label"] != "download-source-button"]


def complete_sources(source: Path, html: Path) -> None:
    for path in html.glob("_sources/**/*.md"):
        text = whole_text(source / path.relative_to(html / "_sources"))
        path.write_text(text, encoding="utf-8")
