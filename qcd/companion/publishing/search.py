"""A Sphinx extension that gives the search page its excerpts, and the entries that have names.

Sphinx would fetch each page and cut an excerpt from all of it, menus and TeX included, and a
browser refuses that for a site opened from disk. It also ignores the numbers in a query, and ranks
a name no higher than a page that mentions it. So the build lists each page's paragraphs and named
entries in one script, from which `search.js` chooses.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from qcd.companion.evidence.plain_text import plain

SCRIPT = "search-passages.js"
# For the anchor of a numbered entry, the words that a reader may put before its number.
NUMBERED = {"paper-eq": ("Equation", "eq", "eqn", ""), "errata": ("Erratum", "errata")}
COMMANDS_PAGE = "book/commands"
# An excerpt ends where one of these begins.
NEW_SUBJECTS = (nodes.definition_list_item, nodes.field_list, addnodes.desc)


@dataclass(frozen=True)
class Entry:
    """A place that comes first for each of its `names`, and then the API names in `related`."""

    kind: str
    anchor: str
    title: str
    names: list[str]
    span: tuple[int, int]
    related: list[str] = field(default_factory=list)


class Page:
    """A page's paragraphs as plain text, those that open each anchor, and its entries."""

    def __init__(self, name: str, doctree: nodes.document) -> None:
        self.texts: list[str] = []
        self._spans: dict[nodes.Element, tuple[int, int]] = {}
        self._new_subjects: list[int] = []
        self._read(doctree)
        self.anchors: dict[str, tuple[int, int]] = {}
        self.entries: list[Entry] = []
        for node in doctree.findall(nodes.Element):
            is_heading = isinstance(node, nodes.term | addnodes.desc_signature)
            span = self._spans[node.parent if is_heading else node]
            for anchor in node["ids"]:
                if anchor not in self.anchors:  # a theorem's title repeats the theorem's own
                    self.anchors[anchor] = span
                    self.entries += _entries_at(anchor, node, span)
        if name == COMMANDS_PAGE:
            self.entries += self._commands(doctree)

    def _read(self, node: nodes.Element) -> None:
        start, known = len(self.texts), len(self._new_subjects)
        if isinstance(node, NEW_SUBJECTS):
            self._new_subjects.append(start)
        if "realtype" in node:  # a theorem or the like, whose title has its number alone
            self.texts.append(f"{node['realtype'].title()} {_text(node[0])}".strip() + ".")
        elif isinstance(node, nodes.paragraph) and (text := " ".join(_text(node).split())):
            self.texts.append(text)
        for child in node.children:
            if isinstance(child, nodes.Element):
                self._read(child)
        if isinstance(node, nodes.thead):  # the names of columns say nothing alone
            del self.texts[start:]
        ends = (index for index in self._new_subjects[known:] if index > start)
        self._spans[node] = (start, next(ends, len(self.texts)))

    def _commands(self, doctree: nodes.document) -> Iterator[Entry]:
        """Each command of the page's first table, at its own section if it has one."""
        sections = {each[0].astext(): each for each in doctree.findall(nodes.section)}
        table = doctree.next_node(nodes.tbody)
        for row in table.findall(nodes.row) if table else ():
            for usage in row[0].findall(nodes.literal):
                word = usage.astext().split()[0]
                command = f"qcd {word}"
                anchor = sections[command]["ids"][0] if command in sections else ""
                yield Entry("command", anchor, command, [command, word], self._spans[row[-1]])


def _entries_at(anchor: str, node: nodes.Element, span: tuple[int, int]) -> Iterator[Entry]:
    if (found := re.fullmatch(r"(.+)-(\d+)", anchor)) and found[1] in NUMBERED:
        names = [f"{word} {found[2]}" for word in NUMBERED[found[1]]]
        yield Entry("numbered", anchor, names[0], names, span)
    elif isinstance(node, nodes.term) and anchor.startswith("term-"):
        links = (link.get("refuri", "") for link in node.parent.findall(nodes.reference))
        related = [link.partition("#")[2] for link in links if "#qcd." in link]
        yield Entry("term", anchor, node.astext(), [node.astext()], span, related)
    elif isinstance(node, addnodes.desc_signature):
        is_member = isinstance(node.parent.parent, addnodes.desc_content)
        parts = anchor.split(".")
        names = [".".join(parts[start:]) for start in range(len(parts) - is_member)]
        yield Entry("api", anchor, anchor, names, span)


class Passages:
    """Every page that has been written so far."""

    def __init__(self) -> None:
        self.pages: dict[str, dict[str, Any]] = {}

    def collect(self, app: Sphinx, page: str, template: str, context: dict, doctree: Any) -> None:
        if page == "search":
            app.add_js_file(SCRIPT)
            app.add_js_file("search.js")
        if doctree is not None:
            read = Page(page, doctree)
            entries = [asdict(entry) for entry in read.entries]
            self.pages[page] = {"texts": read.texts, "anchors": read.anchors, "entries": entries}

    def write(self, app: Sphinx, error: Exception | None) -> None:
        if error is None and app.builder.format == "html":
            pages = json.dumps(self.pages, ensure_ascii=False, separators=(",", ":"))
            script = Path(app.outdir, "_static", SCRIPT)
            script.write_text(f"const PASSAGES = {pages};\n", encoding="utf-8")


def _text(node: nodes.Node) -> str:
    if isinstance(node, nodes.math):
        return plain(f"${node.astext()}$")
    if isinstance(node, nodes.raw):
        return ""
    return "".join(map(_text, node.children)) if isinstance(node, nodes.Element) else node.astext()


def setup(app: Sphinx) -> dict[str, Any]:
    passages = Passages()
    app.connect("html-page-context", passages.collect)
    app.connect("build-finished", passages.write)
    return {"parallel_read_safe": True, "parallel_write_safe": False}
