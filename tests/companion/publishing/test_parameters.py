import pytest
from companion.made_up_book import write_book
from hypothesis import given
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_notebook

from qcd.companion.book import Book
from qcd.companion.publishing.parameters import default_parameters, overrides_for, parse_value
from qcd.companion.whole_numbers import restore_whole_numbers

floats = st.floats(allow_nan=False, allow_infinity=False)


def notebook_with(*sources):
    cells = [new_code_cell(source, metadata={"tags": ["parameters"]}) for source in sources]
    return new_notebook(cells=cells)


def test_defaults_are_read_without_running_anything():
    notebook = notebook_with("rho = 0.01  # prior\nruns: int = 10_000\ngrid = [\n  -1, 2e0,\n]")
    assert default_parameters(notebook, "c") == {"rho": 0.01, "runs": 10000, "grid": [-1, 2.0]}


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ([], "has 0 cells tagged"),
        (["a = 1", "b = 2"], "has 2 cells tagged"),
        (["grid = list(range(3))"], "name = literal"),
        (["a, b = 1, 2"], "name = literal"),
        (["a = "], "cannot be read"),
    ],
)
def test_a_chapter_needs_one_cell_of_literals(sources, message):
    with pytest.raises(ValueError, match=message):
        default_parameters(notebook_with(*sources), "c")


@pytest.mark.parametrize(
    ("profile", "chosen", "expected"),
    [
        ("default", {}, {}),
        ("quick", {}, {"runs": 50}),
        ("precise", {"seed": 2}, {"runs": 10_000, "seed": 2}),
        ("quick", {"runs": 1000, "seed": 1}, {}),
    ],
)
def test_profiles_scale_runs_unless_runs_is_given(profile, chosen, expected):
    assert overrides_for("c", {"runs": 1000, "seed": 1}, profile, chosen) == expected


COUNTS = {"runs": 100, "sizes": [3, 5], "window": None, "mean": 0.5, "grid": [1, 2.5], "arl": 10}
AS_FLOATS = {"runs": 2e3, "sizes": [1e1], "window": 2e2, "mean": 2.0, "grid": [1.0], "arl": 2.5}
AS_NEEDED = AS_FLOATS | {"runs": 2000, "sizes": [10], "window": 200}


def test_a_count_that_is_given_as_a_float_becomes_an_integer():
    assert repr(overrides_for("c", COUNTS, "default", AS_FLOATS)) == repr(AS_NEEDED)


def test_so_does_one_that_papermill_has_put_into_a_chapter():
    defaults = "\n".join(f"{name} = {value}  # why" for name, value in COUNTS.items())
    namespace = AS_FLOATS | {"In": ["", "%time 1", defaults, "# Parameters\nruns = 2000.0"]}
    restore_whole_numbers(namespace)
    del namespace["In"]
    assert repr(namespace) == repr(AS_NEEDED)


def test_a_profile_leaves_a_chapter_without_runs_alone():
    assert overrides_for("c", {"seed": 1}, "quick", {}) == {}


@given(st.lists(floats, min_size=1, max_size=5))
def test_every_way_to_type_a_list_gives_the_same_list(values):
    for text in (",".join(map(repr, values)), repr(values), repr(tuple(values))):
        assert parse_value("grid", text, [1.0, 2.0]) == values


@pytest.mark.parametrize(
    ("text", "default", "expected"),
    [
        ("1e5", 10, 100_000),
        ("2", 0.5, 2.0),
        ("2.5", 1, 2.5),
        ("None", 200, None),
        ("1898", "year", "1898"),
        ("false", True, False),
        ("gdp, cpi", ["gdp"], ["gdp", "cpi"]),
        ("[[1, 2], [3]]", [[1.0]], [[1, 2], [3]]),
        ("0.4,2", None, (0.4, 2)),
    ],
)
def test_values_take_the_kind_of_their_default(text, default, expected):
    value = parse_value("x", text, default)
    assert value == expected
    assert type(value) is type(expected)


@pytest.mark.parametrize(
    ("text", "default"), [("abc", 0.1), ("0,01", 0.1), ("1,x", [1.0]), ("maybe", True)]
)
def test_a_value_of_the_wrong_kind_is_refused_by_name(text, default):
    with pytest.raises(ValueError, match="rho must be"):
        parse_value("rho", text, default)


def test_a_file_is_found_from_where_the_command_was_typed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").touch()
    assert parse_value("file", "mine.csv", "") == str((tmp_path / "mine.csv").resolve())


@pytest.mark.parametrize(
    "name", ["06a_figure_4", "figure_4", "Figure-4", "06a", "notebooks/06a_figure_4.ipynb"]
)
def test_names_of_a_chapter(tmp_path, name):
    book = Book(write_book(tmp_path, {"06a_figure_4": [], "06b_figure_5": []}))
    assert book.chapter(name).stem == "06a_figure_4"


def test_unknown_and_ambiguous_chapters_are_refused(tmp_path):
    book = Book(write_book(tmp_path, {"01_delay": [], "02_delay": [], "03_mixture": []}))
    with pytest.raises(ValueError, match="did you mean 03_mixture"):
        book.chapter("mixtrue")
    with pytest.raises(ValueError, match="any of the chapters 01_delay, 02_delay"):
        book.chapter("delay")
