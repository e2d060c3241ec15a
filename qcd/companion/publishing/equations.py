"""A Sphinx extension that gives the paper's equations its numbers, and ours B1, B2 and so on.

A chapter puts a mark on the line after a display or a paragraph. `<!-- paper: 11 -->` says that
this is the paper's equation (11), in the book's notation. `<!-- compare: 58, 59 -->` says that it
does the work of those equations in another way. A mark may hold a range, such as `12-15`.
"""

import re
from dataclasses import dataclass
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from qcd.companion.errors import PublishingError

OUR_PREFIX = "B"  # for "book"; every number of the paper's is plain
_MARK = re.compile(r"<!--\s*(paper|compare):\s*(.*?)\s*-->")
_RANGES = re.compile(r"\d+(-\d+)?(, \d+(-\d+)?)*")
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Mark:
    """Which of the paper's equations a display or a paragraph stands for."""

    is_the_papers: bool
    ranges: tuple[tuple[int, int], ...]

    @property
    def numbers(self) -> list[int]:
        return [number for first, last in self.ranges for number in range(first, last + 1)]


def marks_in(text: str) -> list[Mark]:
    """The marks in a piece of Markdown.

    >>> [mark.numbers for mark in marks_in("<!-- paper: 9, 12-14 -->")]
    [[9, 12, 13, 14]]
    """
    marks = []
    for found in _MARK.finditer(text):
        if not _RANGES.fullmatch(found[2]):
            raise PublishingError(f"the mark {found[0]} must list numbers, as in `9, 12-15`")
        ends = (part.split("-") for part in found[2].split(", "))
        marks.append(Mark(found[1] == "paper", tuple((int(e[0]), int(e[-1])) for e in ends)))
    return marks


def anchor(number: int) -> str:
    """The id of a chapter's first mark for this equation."""
    return f"equation-paper-{number}"


def entry(number: int) -> str:
    """The id of this equation's entry in the map of the paper."""
    return f"paper-eq-{number}"


def show_marks(app: Sphinx, doctree: nodes.document) -> None:
    """Replace each mark by the paper's numbers, linked to the map."""
    docname, seen = app.env.docname, set[int]()
    for comment in list(doctree.findall(nodes.raw)):
        for mark in marks_in(comment.astext()):
            marked, tag = comment.previous_sibling(), _tag(mark, docname)
            if isinstance(marked, nodes.math_block):
                if mark.is_the_papers and marked["ids"]:  # `{eq}` now cites it by that number
                    marked["number"] = None
                    cited = ", ".join(map(str, mark.numbers))
                    _papers_numbers(app.env, docname)[marked["ids"][0]] = cited
                display, marked = marked, nodes.container(classes=["qcd-numbered"])
                display.parent[display.parent.index(display)] = marked
                marked += [display, nodes.paragraph("", "", tag)]
            elif isinstance(marked, nodes.paragraph):
                marked += [nodes.Text(" "), tag]
            else:
                _LOG.warning("a mark must follow a display or a paragraph", location=comment)
                continue
            marked["ids"] += [anchor(number) for number in mark.numbers if number not in seen]
            seen.update(mark.numbers)
            comment.parent.remove(comment)


def number_ours(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Renumber the labelled displays, which Sphinx has just counted through the whole book."""
    displays = sorted(
        (counted, docname, label)
        for docname, kinds in env.toc_fignumbers.items()
        for label, counted in kinds.get("displaymath", {}).items()
    )
    ours = 0
    for _, docname, label in displays:
        number = _papers_numbers(env, docname).get(label)
        if number is None:
            ours += 1
            number = f"{OUR_PREFIX}{ours}"
        env.toc_fignumbers[docname]["displaymath"][label] = (number,)  # type: ignore[assignment]
    return []


def _papers_numbers(env: BuildEnvironment, docname: str) -> dict[str, str]:
    return env.metadata[docname].setdefault("paper_equations", {})


def _tag(mark: Mark, docname: str) -> nodes.inline:
    def link(number: int) -> addnodes.pending_xref:
        target = {"refdomain": "std", "reftype": "ref", "reftarget": entry(number)}
        words = nodes.inline("", f"({number})")
        return addnodes.pending_xref(
            "", words, refdoc=docname, refexplicit=True, refwarn=True, **target
        )

    tag = nodes.inline("", "paper " if mark.is_the_papers else "compare paper ")
    tag["classes"].append("qcd-paper-number")
    for place, (first, last) in enumerate(mark.ranges):
        tag += [nodes.Text(", "), link(first)] if place else [link(first)]
        if last > first:
            tag += [nodes.Text("–"), link(last)]
    return tag


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", show_marks)
    app.connect("env-get-updated", number_ours, priority=900)  # after Sphinx's own count
    return {"parallel_read_safe": True, "parallel_write_safe": True}
