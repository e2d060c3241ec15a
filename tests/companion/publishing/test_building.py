import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import jupytext
import psutil
import pytest
from bs4 import BeautifulSoup
from companion.made_up_book import (
    FIGURE,
    PUBLISHED,
    UNPUBLISHED,
    contents_of,
    write_book,
    write_chapter,
)
from nbformat.v4 import new_markdown_cell

from qcd.cli import main
from qcd.companion.book import Book
from qcd.companion.notebooks import normalise, read_notebook, save_notebook
from qcd.companion.publishing.replacing import MARKER, replacing

REPOSITORY = "https://github.com/made-up-owner/made-up-book"


def build(root, out, *options):
    return main(["build", "--book", str(root), "--out", str(out), *options])


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A book with a repository address, built with the quick profile."""
    folder = tmp_path_factory.mktemp("built")
    root = write_book(folder / "sources", {"01_one": [FIGURE]}, PUBLISHED)
    before = contents_of(root)
    assert build(root, folder / "out", "--profile", "quick") == 0
    assert contents_of(root) == before
    assert os.listdir(folder / "out") == ["html"]
    return root, folder / "out" / "html"


@pytest.fixture
def out(tmp_path):
    """An output folder that holds an earlier site, and a file of the user's."""
    (tmp_path / "out" / "html").mkdir(parents=True)
    for name in (f"html/{MARKER}", "html/earlier.html", "notes.txt"):
        (tmp_path / "out" / name).write_text("earlier", encoding="utf-8")
    return tmp_path / "out"


def test_a_figure_gets_alt_text_and_its_data(built):
    _, html = built
    page = BeautifulSoup(
        (html / "notebooks" / "01_one.html").read_text(encoding="utf-8"), "html.parser"
    )
    assert page.select_one(".cell_output img")["alt"] == "A rising line"
    link = page.select_one("a.qcd-csv")["href"]
    assert (html / "notebooks" / link).read_text(encoding="utf-8") == "point\n0.4\n1.6\n"
    assert page.select_one(".cell_output th .math"), "Markdown outputs are parsed as MyST"


def test_provenance_records_the_run(built):
    root, html = built
    record = json.loads((html / "provenance.json").read_text(encoding="utf-8"))
    (chapter,) = record["chapters"]
    lock = (root / "requirements.lock").read_bytes()
    assert record["lock_sha256"] == hashlib.sha256(lock).hexdigest()
    assert (record["profile"], record["commit"]) == ("quick", None)
    assert record["packages"]["pytest"] == pytest.__version__
    assert (chapter["seed"], chapter["parameters"]["runs"]) == (1, 10)
    assert chapter["seconds"] > 0
    assert record["lock_sha256"] in (html / "book" / "record.html").read_text(encoding="utf-8")


def test_a_repository_address_turns_on_binder_and_colab(built):
    _, html = built
    page = (html / "notebooks" / "01_one.html").read_text(encoding="utf-8")
    assert "mybinder.org/v2/gh/made-up-owner/made-up-book/main" in page
    assert "google.com/github/made-up-owner/made-up-book/blob/main/notebooks/01_one.ipynb" in page
    download = read_notebook(html / "_sources" / "notebooks" / "01_one.ipynb")
    assert "-r https://made-up-owner.github.io/made-up-book/downloads/" in download.cells[0].source
    assert download.cells[-1].source == FIGURE


def test_the_pages_have_the_owners_names_address_and_doi(built):
    _, html = built
    page = BeautifulSoup((html / "book" / "record.html").read_bytes(), "html.parser")
    assert "Zoë Müller and Ben van Example" in page.select_one(".component-author").text
    assert page.select(f".bd-header-article a[href='{REPOSITORY}']")
    for text in (
        f"git clone {REPOSITORY}",
        "{Müller, Zoë and van Example, Ben}",
        "{10.0000/made-up.1}",
    ):
        assert text in page.article.text


def test_a_new_site_replaces_the_old_and_has_no_launch_buttons_off_github(tmp_path, out):
    elsewhere = UNPUBLISHED + "repository-code: https://example.org/owner/book"
    root = write_book(tmp_path / "sources", {"01_one": []}, elsewhere)
    assert build(root, out) == 0
    assert not (out / "html" / "earlier.html").exists()
    assert (out / "notes.txt").read_text(encoding="utf-8") == "earlier"
    page = (out / "html" / "notebooks" / "01_one.html").read_text(encoding="utf-8").lower()
    assert "chapter 01_one" in page
    assert "binder" not in page
    assert "colab" not in page


def test_a_failed_chapter_leaves_the_previous_site_whole(tmp_path, out, capsys):
    root = write_book(tmp_path / "sources", {"01_one": ["raise RuntimeError('no luck')"]})
    before = contents_of(out)
    assert build(root, out, "--profile", "quick") == 1
    assert "chapter 01_one failed in cell 3: RuntimeError: no luck" in capsys.readouterr().err
    assert contents_of(out) == before


def test_a_sphinx_warning_is_an_error(tmp_path, out, capsys):
    cell = "from IPython.display import Markdown\nMarkdown('[a link](ch-nowhere)')"
    root = write_book(tmp_path / "sources", {"01_one": [cell]})
    before = contents_of(out)
    assert build(root, out) == 1
    message = capsys.readouterr().err
    assert "01_one.ipynb, cell 3" in message
    assert "ch-nowhere" in message
    assert contents_of(out) == before


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_build_leaves_the_previous_site_whole(tmp_path, out, interrupt):
    started = tmp_path / "kernel.pid"
    cell = f"import os, time\nprint(os.getpid(), file=open({str(started)!r}, 'w'), flush=True)"
    root = write_book(tmp_path / "sources", {"01_one": [cell + "\ntime.sleep(600)"]})
    before = contents_of(out)
    process = subprocess.Popen(
        [sys.executable, "-m", "qcd", "build", "--book", root, "--out", out],
        stderr=subprocess.PIPE,
        text=True,
        # A shell starts background jobs with Ctrl-C ignored, and children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        while process.poll() is None and not (
            started.exists() and started.read_text(encoding="utf-8")
        ):
            time.sleep(0.1)
        process.send_signal(interrupt)
        _, message = process.communicate(timeout=120)
    finally:
        process.kill()
    assert (process.returncode, message) == (130, "qcd: interrupted in chapter 01_one, cell 3\n")
    assert contents_of(out) == before
    assert not psutil.pid_exists(int(started.read_text(encoding="utf-8")))


def test_a_site_stranded_by_a_killed_build_comes_back(out):
    before = contents_of(out)
    with subprocess.Popen([sys.executable, "-c", ""]) as finished:
        scratch = out / f".qcd-html-{finished.pid}-x"
    scratch.mkdir()
    (scratch / MARKER).touch()
    (out / "html").rename(scratch / "previous")
    with pytest.raises(RuntimeError), replacing(out / "html"):
        raise RuntimeError
    assert contents_of(out) == before


def test_a_folder_that_is_not_ours_is_left_alone(tmp_path, out, capsys):
    (out / "html" / MARKER).unlink()
    before = contents_of(out)
    assert build(write_book(tmp_path / "sources", {"01_one": []}), out) == 2
    assert "was not made by `qcd build`" in capsys.readouterr().err
    assert contents_of(out) == before


def test_every_clash_of_figure_names_is_reported_at_once(tmp_path, out, capsys):
    figures = [FIGURE.replace('"the-grid"', f'"{name}"') for name in ("first", "second")]
    root = write_book(tmp_path / "sources", {"01_one": figures, "02_copy": figures})
    assert build(root, out) == 1
    message = capsys.readouterr().err
    assert "first: 01_one, cell 3; 02_copy, cell 3" in message
    assert "second: 01_one, cell 4; 02_copy, cell 4" in message


def test_the_starter_chapter_runs_and_its_preview_warns_only_of_unknown_terms(tmp_path, capsys):
    real, root = Book.find().root, write_book(tmp_path / "sources", {})
    shutil.copy(real / "book" / "glossary.md", root / "book")
    chapter = jupytext.read(real / "notebooks" / "starter.md")
    chapter.cells.append(new_markdown_cell("A {term}`Drift` and a {term}`drfit`."))
    save_notebook(normalise(chapter), root / "notebooks" / "01_new.ipynb")
    assert build(root, tmp_path / "out", "--only", "new") == 0
    (warning,) = (line for line in capsys.readouterr().err.splitlines() if "WARNING" in line)
    assert "term not in glossary: 'drfit'" in warning
    page = (tmp_path / "out" / "preview" / "notebooks" / "01_new.html").read_bytes()
    assert b"qcd-passed" in page


def test_a_chapter_missing_from_the_contents_is_refused(tmp_path, out, capsys):
    root = write_book(tmp_path / "sources", {"01_one": []})
    write_chapter(root, "02_forgotten")
    assert build(root, out) == 2
    assert "_toc.yml does not list notebooks/02_forgotten" in capsys.readouterr().err

    shutil.rmtree(root)
    write_book(root, {"01_one": []}).joinpath("notebooks", "01_one.ipynb").unlink()
    assert build(root, out) == 2
    assert "_toc.yml lists notebooks/01_one" in capsys.readouterr().err


def test_an_unexecuted_chapter_is_not_published(tmp_path, out, capsys):
    assert build(write_book(tmp_path / "sources", {"01_one": []}), out, "--no-run") == 2
    assert "cell 2 of 01_one has not been run" in capsys.readouterr().err
