"""Fetching the runtime, and running a cell. tests/site/test_python.py has the browser's part."""

import hashlib
import json
import os
import tarfile
from dataclasses import replace

import nbformat
import pytest
from companion.made_up_book import write_book

from qcd.cli import main
from qcd.companion.publishing.in_page import archives
from qcd.companion.publishing.in_page.execution import MOST_CHARACTERS, run_cell
from qcd.companion.publishing.in_page.reading import reading

CONTENT = b"a made-up runtime"


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("QCD_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def archive_that_downloads(*contents):
    """Each download gives the next of `contents`, and one too many fails the test."""
    remaining = list(contents)
    return archives.Archive(
        "runtime.tgz",
        hashlib.sha256(CONTENT).hexdigest(),
        lambda folder: (folder / "runtime.tgz").write_bytes(remaining.pop(0)),
    )


def test_an_archive_is_downloaded_again_only_if_its_copy_is_damaged(cache):
    archive = archive_that_downloads(CONTENT, CONTENT)
    assert [archives.fetch(archive) for _ in range(3)] == [CONTENT] * 3
    (cache / archive.name).write_bytes(CONTENT[:-1])
    assert archives.fetch(archive) == (cache / archive.name).read_bytes() == CONTENT


def test_a_download_with_another_hash_is_refused(cache):
    with pytest.raises(archives.FetchError, match="SHA-256"):
        archives.fetch(archive_that_downloads(b"something else"))
    assert not cache.exists()


def test_a_cache_that_cannot_be_written_costs_only_a_warning(cache, capsys):
    cache.write_text("a file where the folder should be", encoding="utf-8")
    assert archives.fetch(archive_that_downloads(CONTENT)) == CONTENT
    assert "was not cached" in capsys.readouterr().err


def pinned_to(content, archive, **changes):
    return replace(archive, sha256=hashlib.sha256(content).hexdigest(), **changes)


@pytest.mark.parametrize("npm", ["", "#!/bin/sh\nexit 1", "#!/no/such/node", "#!/bin/sh\nexit 0"])
def test_without_a_working_npm_pyodide_comes_from_the_registry(tmp_path, monkeypatch, capsys, npm):
    if npm:
        if os.name != "posix":
            pytest.skip("the broken npm is a shell script")
        (tmp_path / "npm").write_text(npm, "utf-8")
        (tmp_path / "npm").chmod(0o755)
    folder = tmp_path / "registry" / "pyodide" / "-"
    folder.mkdir(parents=True)
    (folder / archives.PYODIDE.name).write_bytes(CONTENT)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("npm_config_registry", (tmp_path / "registry").as_uri() + "/")
    assert archives.fetch(pinned_to(CONTENT, archives.PYODIDE)) == CONTENT
    assert ("npm failed" in capsys.readouterr().err) == bool(npm)


@pytest.fixture
def dropped_from_pypi(tmp_path, monkeypatch):
    """Returns the path at which a stand-in for Pyodide's distribution serves its NumPy."""

    def dropped(folder):
        raise OSError("No matching distribution")

    monkeypatch.setattr(archives, "NUMPY", replace(archives.NUMPY, download=dropped))
    monkeypatch.setattr(archives, "PYODIDE_PACKAGES", tmp_path.as_uri())
    return tmp_path / archives.LOCKED_NUMPY.name


def test_a_numpy_that_pypi_drops_is_replaced_by_pyodides(dropped_from_pypi, monkeypatch, capsys):
    dropped_from_pypi.write_bytes(CONTENT)
    with pytest.raises(archives.FetchError, match="No matching distribution; and .* SHA-256"):
        archives.fetch_numpy()
    monkeypatch.setattr(archives, "LOCKED_NUMPY", pinned_to(CONTENT, archives.LOCKED_NUMPY))
    assert archives.fetch_numpy() == (archives.LOCKED_NUMPY, CONTENT)
    capsys.readouterr()
    assert archives.fetch_numpy() == (archives.LOCKED_NUMPY, CONTENT)
    assert "Fetching" not in capsys.readouterr().err


def test_the_second_numpy_is_the_one_in_pyodides_lock(monkeypatch):
    monkeypatch.undo()  # the real cache
    cached = archives.cache_folder() / archives.PYODIDE.name
    if not cached.is_file():
        pytest.skip("Pyodide is fetched by the first build of the site")
    with tarfile.open(cached) as package:
        locked = json.load(package.extractfile("package/pyodide-lock.json"))["packages"]["numpy"]
    ours = archives.LOCKED_NUMPY
    assert (ours.name, ours.sha256) == (locked["file_name"], locked["sha256"])


def test_without_the_runtime_the_book_builds_and_says_so(tmp_path, monkeypatch, capsys):
    def offline(folder):
        raise OSError("no network")

    monkeypatch.setattr(archives, "PYODIDE", replace(archives.PYODIDE, download=offline))
    root = write_book(tmp_path / "sources", {"01_one": ["print(runs)"]})
    notebook = nbformat.read(root / "notebooks" / "01_one.ipynb", 4)
    notebook.cells[-1].metadata.tags = ["from-scratch"]
    nbformat.write(notebook, root / "notebooks" / "01_one.ipynb")

    assert main(["build", "--book", str(root), "--out", str(tmp_path)]) == 0
    message = capsys.readouterr().err
    assert "no Run buttons" in message
    assert "no network" in message
    page = (tmp_path / "html" / "notebooks" / "01_one.html").read_text(encoding="utf-8")
    assert "tag_from-scratch" in page
    assert "runnable.js" not in page


def run(code, earlier=(), parameters="seed = 1"):
    printed = []
    error = run_cell(parameters, earlier, code, printed.append)
    return "".join(printed), error


def test_a_cell_continues_the_cells_above_it_and_shows_only_its_own_output():
    above = ["numbers = iter(range(seed, 9)); print('first')", "next(numbers)"]
    assert run("print(next(numbers))\nnp.ones(2).size", above) == ("2\n2\n", "")


@pytest.mark.parametrize(
    ("code", "is_needed"),
    [
        ("x = 2\nx + seed", False),
        ("def f(x):\n    return x", False),
        ("def f(x):\n    x += 1", False),
        ("x = x + 1", True),
        ("x += 1", True),
        ("def f():\n    return x", True),
        ("[x for _ in range(2)]", True),
    ],
)
def test_the_cells_above_run_only_for_a_cell_that_needs_them(code, is_needed):
    _, error = run(code, ["x = 1\nassert False"])
    assert ("line 2 of runnable cell 1 above" in error) == is_needed
    assert bool(error) == is_needed


@pytest.mark.parametrize(
    ("arguments", "kind", "place"),
    [
        (["x = (1"], "SyntaxError", "line 1 of this cell:\n    x = (1"),
        (["x", ["\nx = = 1"]], "SyntaxError", "line 2 of runnable cell 1 above"),
        (["1", [], "seed = one"], "NameError", "line 1 of the parameters:\n    seed = one"),
        (["def f():\n    np.stack([])\nf()"], "ValueError", "line 2 of this cell"),
        (["raise SystemExit(3)"], "SystemExit", "line 1 of this cell"),
    ],
)
def test_an_error_names_the_line_of_the_reader_that_caused_it(arguments, kind, place):
    _, error = run(*arguments)
    assert error.startswith(kind)
    assert place in error


def test_a_run_remembers_nothing_of_the_last():
    run("x = 1")
    assert run("x")[1].startswith("NameError")


@pytest.mark.parametrize("code", ["input()", "import sys; sys.stdin.read()"])
def test_asking_for_input_says_what_to_do_instead(code):
    assert "Write the value in the code" in run(code)[1]


ABOVE = """\
rng = generator(seed)
sizes = [1]
sizes.append(size)
def simulate(alpha):
    return alpha * rho * mean
shown = simulate(level)"""


@pytest.mark.parametrize(
    ("code", "names", "continues"),
    [
        ("x = 'alpha'  # rho", "", False),
        ("x = f'{alpha}'", "alpha", False),
        ("f(rho=0.1).alpha", "f", False),
        ("alpha = 0.1\nalpha", "", False),
        ("alpha /= 2", "alpha", False),
        ("for alpha in alphas:\n    alpha", "alphas", False),
        ("[alpha * rho for alpha in alphas]", "alphas rho", False),
        ("if rho:\n    alpha = 1\nalpha", "alpha rho", False),
        ("def f(alpha):\n    return alpha * rho\nf(1)", "rho", False),
        ("def unused():\n    return rho", "", False),
        ("def f(n):\n    return f(n - rho)\nf(1)", "rho", False),
        ("simulate(0.1)", "mean rho", True),
        ("mean = 2\nsimulate(0.1)", "rho", True),
        ("mean = 2\nshown", "level mean rho", True),
        ("rng.normal(sizes)", "generator seed size", True),
    ],
)
def test_a_cell_reads_only_the_names_that_reach_it_from_outside(code, names, continues):
    assert reading([ABOVE], code) == {"names": names.split(), "continues": continues}


def test_a_flood_of_output_is_cut_short():
    printed, _ = run("for i in range(100_000): print(i)")
    assert len(printed) < MOST_CHARACTERS + 100
    assert printed.count("not shown") == 1
