import json
import sys

import papermill
import pytest
from companion.made_up_book import FIGURE, contents_of, write_book, write_chapter

from qcd.cli import extras, main
from qcd.companion.book import Book
from qcd.companion.errors import ChapterError
from qcd.companion.notebooks import read_notebook, unexecuted_cells
from qcd.companion.publishing.runner import run_chapters

READ = "from qcd.companion import display\ndisplay.read_parameters(globals())"
# The kernel holds back the message that ends this cell's output, as it may on a busy machine.
LATE = """\
import time
kernel = get_ipython().kernel
def late(*arguments):
    del kernel._publish_status
    time.sleep(4.5)
    kernel._publish_status(*arguments)
kernel._publish_status = late
print("done")"""


def qcd(*arguments):
    return main([str(argument) for argument in arguments])


def test_refresh_gives_the_same_bytes_whatever_it_starts_from(tmp_path):
    cell = "for word in 'abc':\n    print(word, flush=True)"
    write_book(tmp_path, {"01_one": [cell], "02_two": []})
    path, other = Book(tmp_path).chapters
    untouched = other.read_bytes()
    assert qcd("refresh", "one", "--book", tmp_path) == 0
    first = path.read_bytes()

    write_chapter(tmp_path, "01_one", cell)  # with new random cell ids
    assert qcd("refresh", "one", "--book", tmp_path) == 0

    assert path.read_bytes() == first
    assert other.read_bytes() == untouched
    assert b"papermill" not in first
    assert [output.text for output in read_notebook(path).cells[2].outputs] == ["a\nb\nc\n"]


def test_a_failed_refresh_names_the_cell_and_keeps_the_file(tmp_path, capsys):
    write_book(tmp_path, {"01_one": ["x = 0", "1 / x"]})
    before = contents_of(tmp_path)
    assert qcd("refresh", "--book", tmp_path) == 1
    assert "chapter 01_one failed in cell 4: ZeroDivisionError" in capsys.readouterr().err
    assert contents_of(tmp_path) == before


def test_the_kernel_is_this_interpreter_whatever_is_registered(tmp_path, monkeypatch):
    registered = tmp_path / "jupyter" / "kernels" / "python3"
    registered.mkdir(parents=True)
    spec = {"argv": ["no-such-python"], "display_name": "Other", "language": "python"}
    (registered / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.delenv("QCD_PROGRESS")
    cell = "import os, sys\nprint(sys.executable, os.environ['QCD_PROGRESS'], seed, runs)"
    book = Book(write_book(tmp_path / "book", {"01_one": [cell]}))

    (run,) = run_chapters(book=book, profile="quick", seed=7, progress=False)

    assert run.notebook.cells[-1].outputs[0].text == f"{sys.executable} 0 7 10\n"
    assert run.parameters == {"seed": 7, "runs": 10, "grid": [0.4, 1.6], "label": "plain"}


def test_a_dead_kernel_is_reported_and_stops_the_other_chapters(tmp_path):
    chapters = {"01_endless": ["while True: __import__('time').sleep(1)"]}
    book = Book(write_book(tmp_path, chapters | {"02_dies": ["import os; os._exit(1)"]}))
    with pytest.raises(ChapterError, match="02_dies failed in cell 3: the kernel died"):
        run_chapters(book=book, seed=2, jobs=2, progress=False)


def test_run_writes_a_changed_copy_and_nothing_else(tmp_path, monkeypatch, capsys):
    root = write_book(tmp_path / "book", {"01_one": [FIGURE, READ, "open('litter', 'w').close()"]})
    monkeypatch.chdir(tmp_path)
    before = contents_of(tmp_path)
    command = ["run", "one", "--book", root, "-p", "grid", "7", "-p", "grid", "-1e-3,2"]
    command += ["--out", "copy"]

    assert qcd(*command) == 0

    assert "qcd sweep one --vary grid 7 -1e-3,2" in capsys.readouterr().err
    after = contents_of(tmp_path)
    assert after.keys() - before.keys() == {
        "copy/01_one.ipynb",
        "copy/01_one.parameters.json",
        "copy/the-grid.png",
        "copy/the-grid.csv",
    }
    assert before.items() <= after.items()
    assert after["copy/the-grid.csv"] == b"point\n-0.001\n2\n"
    record = json.loads(after["copy/01_one.parameters.json"])
    assert (record["seed"], record["parameters"]["grid"]) == (1, [-0.001, 2])
    copy = read_notebook(tmp_path / "copy" / "01_one.ipynb")
    assert unexecuted_cells(copy) == []
    assert "`grid = [-0.001, 2]`, where the book has `[0.4, 1.6]`" in copy.cells[0].source
    assert "describes the defaults" in copy.cells[0].source and "seed" not in copy.cells[0].source
    assert json.dumps(copy.cells).count("This is a rerun") == 1

    assert qcd(*command) == 2
    assert "01_one.ipynb exists already" in capsys.readouterr().err
    assert contents_of(tmp_path) == after


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-p", "gird", "1"], "no parameter 'gird' (did you mean grid?)"),
        (["-p", "runs", "many"], "runs must be a number"),
        (["--out", "notebooks"], "among the book's sources"),
        (["--out", "_toc.yml/copy"], "is not a folder"),
    ],
)
def test_run_refuses_bad_input_in_one_line(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(write_book(tmp_path, {"01_one": []}))
    before = contents_of(tmp_path)
    assert qcd("run", "one", "--book", ".", *arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert contents_of(tmp_path) == before


@pytest.mark.parametrize("command", [["build"], ["run", "figure_4"], ["refresh"]])
def test_without_the_extra_a_command_says_what_to_install(command, monkeypatch, capsys):
    monkeypatch.setattr(extras, "find_spec", lambda module: None)
    assert main(command) == 2
    assert 'pip install ".[book]"' in capsys.readouterr().err


def test_late_output_is_waited_for(tmp_path):
    (run,) = run_chapters(book=Book(write_book(tmp_path, {"01_one": [LATE]})), progress=False)
    assert run.notebook.cells[-1].outputs[0].text == "done\n" and run.seconds > 4.5


def test_a_copy_by_plain_papermill_says_that_its_prose_describes_the_defaults(tmp_path):
    (path,) = Book(write_book(tmp_path, {"01_one": [READ]})).chapters
    options = {"kernel_name": "python3", "language": "python", "iopub_timeout": 300}
    copy = papermill.execute_notebook(path, None, {"grid": "[1e-2]", "runs": 2e3}, **options)
    note = copy.cells[-1].outputs[0].data["text/markdown"]
    assert "`grid = [0.01]`" in note and "describes the defaults" in note
    assert "`runs = 2000`" in note, "papermill hands `-p runs 2e3` over as a float"
