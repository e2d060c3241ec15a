import json
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from companion.made_up_book import PARAMETERS, contents_of, write_book, write_chapter
from nbclient.exceptions import CellTimeoutError
from nbformat.v4 import new_output

from qcd.cli import main
from qcd.companion.publishing import fingerprints, kernel, sweep
from qcd.companion.publishing.runner import ChapterRun
from qcd.companion.publishing.sweep_plot import plot_sweep

LINE = """\
from matplotlib.figure import Figure
from qcd import Estimate
from qcd.companion import display

heights = [Estimate(seed * point / (seed - 3), 0.1) for point in grid]
data = {"grid": grid, "height": heights}
display.figure(Figure(figsize=(1, 1)), "line", data, caption="A line.", alt="A line")"""


def command(root, *arguments):
    return ["sweep", "one", "--book", str(root), "--out", str(root.parent / "out"), *arguments]


def test_runs_are_merged_and_a_failed_one_loses_no_other(tmp_path, capsys):
    root = write_book(tmp_path / "book", {"01_one": [LINE]})
    assert main(command(root, "--vary", "seed", "3", "4", "--vary", "grid", "1,2", "-5")) == 1

    assert "seed = 3, grid = [1, 2] failed in cell 3: ZeroDivision" in capsys.readouterr().err
    assert (tmp_path / "out" / "line.csv").read_text(encoding="utf-8").splitlines() == [
        "seed,grid,grid (figure),height,height se",
        '4,"[1, 2]",1,4,0.1',
        '4,"[1, 2]",2,8,0.1',
        "4,[-5],-5,-20,0.1",
    ]
    assert (tmp_path / "out" / "line.png").read_bytes().startswith(b"\x89PNG")
    records = [
        json.loads(p.read_text(encoding="utf-8"))
        for p in tmp_path.glob("out/runs/*/*.parameters.json")
    ]
    assert sorted((r["seed"], r["parameters"]["grid"]) for r in records) == [(4, [-5]), (4, [1, 2])]

    before = contents_of(tmp_path)
    assert (
        main(command(root, "--vary", "seed", "4", "--vary", "grid", "-5", "-p", "runs", "9")) == 2
    )
    assert "holds another sweep (sweep.json differs in fixed)" in capsys.readouterr().err
    assert contents_of(tmp_path) == before


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_a_restart_after_ctrl_c_runs_only_what_is_missing(tmp_path):
    log, go = tmp_path / "log", tmp_path / "go"
    waiting = f"""\
import os, time
print(seed, file=open({str(log)!r}, "a"), flush=True)
while seed == 2 and not os.path.exists({str(go)!r}):
    time.sleep(0.1)"""
    root = write_book(tmp_path / "book", {"01_one": [waiting, LINE]})
    arguments = command(root, "--vary", "seed", "1", "2", "--jobs", "1")
    process = subprocess.Popen(
        [sys.executable, "-m", "qcd", *arguments],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        while process.poll() is None and not (
            log.exists() and "2" in log.read_text(encoding="utf-8")
        ):
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        _, message = process.communicate(timeout=120)
    finally:
        process.kill()
    assert process.returncode == 130 and "1 of 2 runs are saved" in message

    go.touch()
    assert main(arguments) == 0
    assert log.read_text(encoding="utf-8").split() == ["1", "2", "2"]
    assert list(pd.read_csv(tmp_path / "out" / "line.csv")["seed"]) == [1, 1, 2, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", "sede", "1"], "did you mean seed?"),
        (["--vary", "seed"], "needs values"),
        (["--vary", "runs", "10", "many"], "runs must be a number"),
        (["--vary", "seed", "1", "-p", "seed", "2"], "both -p and --vary"),
        (["--vary", "seed", "1"], "is not empty"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, capsys, arguments, message):
    root = write_book(tmp_path / "book", {"01_one": [LINE]})
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "line.csv").write_text("the user's", encoding="utf-8")
    before = contents_of(tmp_path)
    assert main(command(root, *arguments)) == 2
    assert message in capsys.readouterr().err
    assert contents_of(tmp_path) == before


def test_the_plot_has_a_panel_for_each_quantity_and_a_line_for_each_run():
    table = pd.DataFrame({"alpha": ["0.1", "1e-5"], "ADD": ["2", "9"], "ADD se": ["1", "1"]})
    delay, other = plot_sweep({"a": table, "b": table.assign(other=["3", ""], word="x")}).axes
    assert [list(bars[0].get_ydata()) for bars in delay.containers] == [[2, 9], [2, 9]]
    assert (delay.get_xscale(), len(other.containers)) == ("log", 1)


def test_alpha_has_a_log_axis_however_short_its_range():
    table = pd.DataFrame({"alpha": ["0.1", "0.01", "0.001"], "PFA / alpha": ["0.2", "0.3", "0.4"]})
    (panel,) = plot_sweep({"a": table}).axes
    assert (panel.get_xscale(), panel.get_yscale()) == ("log", "linear")


@pytest.fixture
def reading(tmp_path, monkeypatch):
    """A sweep whose figure repeats the number in a file. Its runs need no kernel."""
    data, ran = tmp_path / "data.csv", []
    data.write_text("1", encoding="utf-8")
    root = write_book(tmp_path / "book", {"01_one": ["pass"]})

    def run_requests(requests, receive, jobs):
        for request in requests:
            ran.append(request.title)
            figure = {
                "name": "line",
                "caption": "",
                "alt": "",
                "csv": f"x\n{data.read_text(encoding='utf-8')}\n",
            }
            shown = new_output(
                "display_data", {"image/png": ""}, metadata={"qcd": {"figure": figure}}
            )
            request.notebook.cells[-1].outputs = [shown]
            if data.read_text(encoding="utf-8") == "edited meanwhile":
                data.write_text("3", encoding="utf-8")
            receive(request, ChapterRun(request.name, request.notebook, request.parameters, 0))

    def again(*arguments):
        """The exit code, and the number of runs that were made."""
        ran.clear()
        given = arguments or ("-p", "label", str(data), "--vary", "seed", "1")
        return main(command(root, *given)), len(ran)

    monkeypatch.setattr(sweep, "run_requests", run_requests)
    return again


def test_an_edited_input_file_is_read_again(reading, tmp_path, capsys):
    assert [reading(), reading()] == [(0, 1), (0, 0)]
    (tmp_path / "data.csv").write_text("2", encoding="utf-8")
    assert [reading(), reading()] == [(0, 1), (0, 0)]
    assert f"after a change to {tmp_path / 'data.csv'}" in capsys.readouterr().err
    assert (tmp_path / "out" / "line.csv").read_text(encoding="utf-8") == "seed,x\n1,2\n"
    assert (tmp_path / "out" / "outdated" / "line.csv").read_text(
        encoding="utf-8"
    ) == "seed,x\n1,1\n"

    (tmp_path / "data.csv").write_text("edited meanwhile", encoding="utf-8")
    assert reading() == (1, 1) and "changed during the sweep" in capsys.readouterr().err
    assert not (tmp_path / "out" / "line.csv").exists()


def test_changed_code_is_run_again(reading, tmp_path, monkeypatch, capsys):
    (tmp_path / "library").mkdir()
    monkeypatch.setattr(fingerprints, "PACKAGE", tmp_path / "library")
    assert reading() == (0, 1)
    (tmp_path / "library" / "theory.py").write_text("mended = True", encoding="utf-8")
    assert reading() == (0, 1) and "a change to the library;" in capsys.readouterr().err
    write_chapter(tmp_path / "book", "01_one", "other = 1", parameters=f"{PARAMETERS}\nnew = 1")
    assert reading() == (0, 1) and "a change to the chapter's code" in capsys.readouterr().err


def test_a_released_sweep_opens_but_its_runs_are_not_trusted(reading, tmp_path):
    assert reading() == (0, 1)
    next(tmp_path.glob("out/runs/*/fingerprint.json")).unlink()
    assert [reading(), reading()] == [(0, 1), (0, 0)]


def test_a_varied_value_is_no_formula(reading, tmp_path):
    assert reading("--vary", "label", "=1+1") == (0, 1)
    assert (tmp_path / "out" / "line.csv").read_text(encoding="utf-8") == "label,x\n'=1+1,1\n"


def test_output_that_never_comes_fails_its_run_and_not_the_sweep(tmp_path, monkeypatch, capsys):
    def execute(*_, **__):
        raise CellTimeoutError("Timeout waiting for IOPub output")

    monkeypatch.setattr(kernel.papermill, "execute_notebook", execute)
    root = write_book(tmp_path / "book", {"01_one": []})
    assert main(command(root, "--vary", "seed", "1", "2")) == 1
    assert capsys.readouterr().err.count("its output never arrived") == 2
