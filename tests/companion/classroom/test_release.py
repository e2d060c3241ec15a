"""`qcd release`, and the notebooks that the website offers."""

import copy
import re
import subprocess
import sys

import nbformat
import pytest
from companion.classroom.leaks import leaks
from companion.classroom.made_up import ASSIGNMENTS, SEED, cell_named, handout

from qcd.cli import main
from qcd.companion.book import Book
from qcd.companion.classroom.assignment import Assignment
from qcd.companion.classroom.colab import without_colab_cell
from qcd.companion.classroom.course import Course
from qcd.companion.classroom.release import student_notebook
from qcd.companion.errors import PublishingError
from qcd.companion.publishing import assignments as site
from qcd.companion.publishing.reader_notes import colab_source

SITE = "https://example.org/book"
pytestmark = pytest.mark.usefixtures("model_solution_is_trusted")


def release(folder, *arguments):
    return main(["release", *arguments, "--course", str(folder)])


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_handouts_hold_no_secret_though_the_sources_do(course):
    assert leaks(course / "release") == []
    assert {name for name, _ in leaks(course / "source")} == {f"{n}.ipynb" for n in ASSIGNMENTS}
    for name in ASSIGNMENTS:
        nbformat.validate(handout(course, name))
        assert Assignment(name, handout(course, name)).seed == SEED


def test_the_course_remembers_its_seed(tmp_path, capsys):
    assert release(tmp_path, "1", "--seed", "7") == release(tmp_path, "design") == 0
    assert Course(tmp_path).assignment("3").seed == 7
    before = contents(tmp_path)
    assert release(tmp_path, "--seed", "8") == 2
    assert "was released with seed 7" in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_a_teachers_edits_are_kept_and_released(tmp_path, capsys):
    assert release(tmp_path, "1") == release(tmp_path, "1") == 0
    course, name = Course(tmp_path), "1_shiryaev"
    text = course.source(name).read_text(encoding="utf-8")
    course.source(name).write_text(text.replace("fills bottles", "fills jars"), encoding="utf-8")
    before = contents(tmp_path)
    assert release(tmp_path) == 2
    assert "move or delete it first" in capsys.readouterr().err
    assert contents(tmp_path) == before
    course.handout(name).unlink()
    assert release(tmp_path) == 0
    assert "fills jars" in handout(tmp_path, name).cells[0].source


def test_data_files_are_handed_out_but_no_copy_of_the_solutions(tmp_path, capsys):
    assert release(tmp_path, "1") == 0
    source, handed_out = Course(tmp_path).source("1_shiryaev"), tmp_path / "release" / "1_shiryaev"
    copies = ["1_shiryaev-Copy1.ipynb", "1_shiryaev.pdf", "paired.py", "notes.md"]
    for name in copies:
        source.with_name(name).write_bytes(b"%PDF" if "pdf" in name else source.read_bytes())
    source.with_name("notes.md").write_text("# Notes\n\n**Marking guide.** No.", "utf-8")
    source.with_name("fills.csv").write_text("500", encoding="utf-8")
    assert release(tmp_path, "1") == 0
    assert sorted(path.name for path in handed_out.iterdir()) == ["1_shiryaev.ipynb", "fills.csv"]
    assert capsys.readouterr().out.count("may hold solutions") == len(copies)
    source.with_name("fills.csv").write_text("501", encoding="utf-8")
    assert release(tmp_path, "1") == 2
    assert "fills.csv exists and would change" in capsys.readouterr().err


@pytest.mark.parametrize("arguments", [["6"], ["--seed", "-1"]])
def test_bad_arguments_write_nothing(tmp_path, arguments):
    assert release(tmp_path / "course", *arguments) == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", [["release"], ["grade", "1", "."]])
def test_without_the_extra_the_commands_say_what_to_install(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "nbgrader", None)
    assert main(command) == 2
    assert 'pip install ".[classroom]"' in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_the_site_strips_as_nbgrader_does(name):
    expected = student_notebook(ASSIGNMENTS[name])
    for cell in expected.cells:
        del cell.metadata.nbgrader["checksum"], cell.metadata.nbgrader["cell_type"]
    assert without_colab_cell(site.without_answers(ASSIGNMENTS[name])) == expected


def test_an_unclosed_region_stops_both():
    broken = copy.deepcopy(ASSIGNMENTS["1_shiryaev"])
    cell = cell_named(broken.notebook, "statistic")
    cell.source = cell.source.replace("### END HIDDEN TESTS", "")
    with pytest.raises(PublishingError, match="misplaced marker"):
        site.without_answers(broken)
    with pytest.raises(ValueError, match="Cell 9 has a misplaced marker"):
        student_notebook(broken)


def test_what_only_nbgrader_refuses_is_reported():
    broken = copy.deepcopy(ASSIGNMENTS["1_shiryaev"])
    cell_named(broken.notebook, "statistic").metadata.nbgrader.grade_id = ""
    with pytest.raises(ValueError, match="nbgrader cannot release"):
        student_notebook(broken)


def colab_cells(notebook):
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return [(i, cell.source) for i, cell in enumerate(code) if "google.colab" in cell.source]


def test_only_the_students_version_has_the_chapters_cell_for_colab(course):
    expected = [(0, colab_source(Book.find().site_url()))]
    for name in ASSIGNMENTS:
        assert colab_cells(handout(course, name)) == expected
        assert "Download .ipynb" in handout(course, name).cells[0].source
        assert colab_cells(Course(course).assignment(name).notebook) == []


@pytest.mark.parametrize("earlier", [colab_source(""), ""], ids=["no address", "no cell"])
def test_a_new_address_reaches_new_handouts_and_leaves_the_others(tmp_path, monkeypatch, earlier):
    with monkeypatch.context() as patch:
        patch.setattr(site, "colab_cell", lambda: earlier)
        assert release(tmp_path, "1") == 0
    before = contents(tmp_path)
    monkeypatch.setattr(Book, "site_url", lambda _: SITE)
    assert release(tmp_path, "1") == 0
    assert contents(tmp_path) == before
    Course(tmp_path).handout("1_shiryaev").unlink()
    assert release(tmp_path, "1") == 0
    assert colab_cells(handout(tmp_path, "1_shiryaev")) == [(0, colab_source(SITE))]


def test_the_hook_writes_the_pages_downloads_without_nbgrader(tmp_path):
    """Nor has it papermill here, as `qcd release` imports it in a teacher's install."""
    (tmp_path / "_config.yml").write_text(f"html: {{baseurl: '{SITE}'}}", "utf-8")
    script = (
        "import pathlib, sys; sys.modules.update(nbgrader=None, papermill=None); "
        "from qcd.companion.publishing import assignments as site; "
        "site.prepare(pathlib.Path(sys.argv[1]), {})"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path], check=True)
    generated = tmp_path / "book" / "_generated"
    links = re.findall(
        r"_generated/(\S+)>", (generated / "assignments.md").read_text(encoding="utf-8")
    )
    assert links == [f"{name}.ipynb" for name in ASSIGNMENTS]
    for link in links:
        assert colab_cells(nbformat.read(generated / link, 4)) == [(0, colab_source(SITE))]
    assert leaks(tmp_path) == []


def test_the_websites_download_says_where_the_assignments_are(tmp_path, monkeypatch, capsys):
    (tmp_path / "installed" / "notebooks").mkdir(parents=True)
    (tmp_path / "installed" / "_config.yml").write_text("title: Installed", "utf-8")
    assert release(tmp_path / "earlier", "1") == 0
    monkeypatch.setattr("qcd.companion.book.INSTALLED_SOURCES", tmp_path / "installed")
    assert release(tmp_path / "course") == 2
    message = capsys.readouterr().err
    assert "has no assignments" in message and 'pip install ".[classroom]"' in message
    assert not (tmp_path / "course").exists()
    assert release(tmp_path / "earlier") == 0
    site.prepare(tmp_path, {})
    (page,) = (tmp_path / "book" / "_generated").iterdir()
    assert "the project's sources" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize("folder", ["book", "notebooks", "qcd"])
def test_the_site_and_its_download_hold_no_secret(folder):
    assert leaks(Book.find().root / folder) == []
