"""The Python examples in the README and in the book's prose pages run, and print what they show."""

import csv
import doctest
import shlex
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from qcd.cli import main
from qcd.companion.book import Book
from qcd.companion.display import harvest_checks, harvest_figures
from qcd.companion.evidence.verdicts import count_outcomes
from qcd.companion.notebooks import read_notebook

ROOT = Path(__file__).parents[3]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def examples_in(text):
    """A block with prompts is a doctest. A `python` block without them only has to run."""
    for block in MarkdownIt().parse(text):
        if block.type != "fence":
            continue
        if block.content.lstrip().startswith(">>>"):
            examples = doctest.DocTestParser().get_examples(block.content)
        elif block.info == "python":
            source = f"exec({block.content!r})"
            examples = [doctest.Example(source, "...", options={doctest.ELLIPSIS: True})]
        else:
            continue
        for example in examples:
            example.lineno += block.map[0] + 1
            yield example


def failures_in(text, name):
    test = doctest.DocTest(list(examples_in(text)), {"__name__": "example"}, name, name, 0, None)
    return doctest.DocTestRunner(optionflags=FLAGS, verbose=False).run(test).failed


PAGES = [
    path
    for path in [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("book/*.md"))]
    if any(examples_in(path.read_text(encoding="utf-8")))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert failures_in(page.read_text(encoding="utf-8"), str(page)) == 0


def test_the_readme_shows_what_the_monitor_prints(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    blocks = MarkdownIt().parse((ROOT / "README.md").read_text(encoding="utf-8"))
    (example,) = (block.content for block in blocks if block.content.startswith("$ qcd monitor"))
    command, shown = example.split("\n", 1)
    assert main(shlex.split(command)[2:]) == 0
    assert capsys.readouterr().out.startswith(shown)


def test_the_reviewers_first_test_expects_what_its_chapter_gives():
    # nbval shows that a run gives the saved outputs.
    page = " ".join((ROOT / "book" / "reviewing.md").read_text(encoding="utf-8").split())
    chapter = read_notebook(Book.find().chapter("figure_4"))
    (table,) = (figure.csv for figure in harvest_figures(chapter) if figure.name == "figure-4")
    header, *rows = csv.reader(table.splitlines())
    _, delay, error, *_ = next(row for row in rows if row[0] == "0.01")
    assert header[1] == "ADD M-SR, 3 charts"
    assert f"`checks: {count_outcomes(harvest_checks(chapter))}`" in page
    assert f"begin `0.01,{delay[:5]}`" in page
    assert f"standard error, {float(error):.2f}." in page


def test_a_wrong_example_is_noticed():
    assert failures_in("```python\nx = 2\n```\n\n```pycon\n>>> x + 1\n3\n```", "right") == 0
    assert failures_in("```python\n1 / 0\n```\n\n```pycon\n>>> 1 + 1\n3\n```", "wrong") == 2
