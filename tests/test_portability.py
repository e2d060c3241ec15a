"""The sources mean the same on Windows, whose line ending is CRLF and whose text is not UTF-8."""

import ast
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# For each method of a path, how many arguments precede its encoding.
ENCODING_COMES_AFTER = {"read_text": 0, "write_text": 1, "open": 2}


def without_encoding(source):
    """The calls that read or write a text file in the machine's own encoding.

    ruff's rule PLW1514 finds these only where it can tell that the object is a path.
    """
    for call in ast.walk(ast.parse(source)):
        if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Attribute)):
            continue
        method, keywords = call.func.attr, {each.arg: each.value for each in call.keywords}
        if method not in ENCODING_COMES_AFTER or keywords.keys() & {"encoding", None}:
            continue
        if method == "open":
            if ast.unparse(call.func.value) in ("tarfile", "gzip"):
                continue
            mode = call.args[0] if call.args else keywords.get("mode", ast.Constant("r"))
            if not re.fullmatch(r"'[rwax+t]+'", ast.unparse(mode)):
                continue  # a binary file, or the method of something that is not a path
        if len(call.args) <= ENCODING_COMES_AFTER[method]:
            yield call


def test_every_text_file_is_opened_with_an_encoding():
    folders = ("qcd", "tests", "benchmarks")
    paths = [*ROOT.glob("*.py"), *(p for name in folders for p in (ROOT / name).rglob("*.py"))]
    places = [
        f"{path.relative_to(ROOT)}:{call.lineno}"
        for path in paths
        for call in without_encoding(path.read_text(encoding="utf-8"))
    ]
    assert places == [], 'add encoding="utf-8"'


@pytest.mark.parametrize(
    ("source", "noticed"),
    [
        ("(folder / name).read_text()", True),
        ("path.write_text(text, newline='')", True),
        ("path.open()", True),
        ("path.open(mode='a')", True),
        ("path.read_text('utf-8')", False),
        ("path.write_text(text, encoding='cp1252')", False),
        ("path.open('rb')", False),
        ("archive.open(member)", False),
        ("tarfile.open(fileobj=stream)", False),
    ],
)
def test_a_missing_encoding_is_noticed(source, noticed):
    assert any(without_encoding(source)) == noticed


@pytest.mark.skipif(not (ROOT / ".git").exists() or not shutil.which("git"), reason="needs git")
def test_a_checkout_has_the_same_bytes_whatever_git_is_told_of_line_endings(tmp_path):
    def checked_out(autocrlf):
        folder = tmp_path / autocrlf
        git = ["git", "-C", ROOT, "-c", f"core.autocrlf={autocrlf}"]
        subprocess.run([*git, "checkout-index", "-a", f"--prefix={folder.as_posix()}/"], check=True)
        return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}

    plain, converted = checked_out("false"), checked_out("true")
    assert Path("pyproject.toml") in plain
    assert [path for path in plain if plain[path] != converted[path]] == []
