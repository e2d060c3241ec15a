import json

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from qcd.cli import main
from qcd.companion.book import Book
from qcd.companion.display import harvest_checks
from qcd.companion.evidence import CLAIMS, Check, Finding
from qcd.companion.evidence.pages import write_claims
from qcd.companion.evidence.plain_text import plain
from qcd.companion.evidence.verdicts import assess
from qcd.companion.notebooks import read_notebook

PAPER_IDS = [
    *("pfa-invariance", "recursions", "posterior-odds", "theorem-III.1", "theorem-III.3"),
    *("corollary-III.5", "epsilon-design", "epsilon-compact", "example-III.6"),
    *("theorem-IV.1", "remark-IV.2", "epsilon-sources"),
    *("factorisation", "complexity", "lemma-V.1", "lemma-V.2", "figure-4", "figure-5"),
]


def checks_of(claim, *outcomes):
    return [
        Check(claim, f"case-{i}", "A test.", Finding(outcome, "0.30 ± 0.01"))
        for i, outcome in enumerate(outcomes)
    ]


@pytest.mark.parametrize(
    ("claim", "outcomes", "verdict", "passed"),
    [
        ("lemma-V.1", ["passed", "passed"], "supported", True),
        ("example-III.6", ["passed"], "corrected", True),
        ("example-III.6", ["passed", "inconclusive", "failed"], "not supported", False),
        ("example-III.6", ["passed", "inconclusive"], "inconclusive", None),
        ("lemma-V.1", [], "inconclusive", None),
    ],
)
def test_claims_json_gives_the_verdict(tmp_path, claim, outcomes, verdict, passed):
    write_claims(tmp_path, {"chapter": checks_of(claim, *outcomes)})
    entries = {
        e["id"]: e
        for e in json.loads((tmp_path / "_extra/claims.json").read_text(encoding="utf-8"))
    }
    assert list(entries) == PAPER_IDS
    assert (entries[claim]["verdict"], entries[claim]["passed"]) == (verdict, passed)
    assert [check["outcome"] for check in entries[claim]["checks"]] == outcomes


def test_our_results_stay_apart_and_link_to_their_cells(tmp_path):
    write_claims(tmp_path, {"22_mixture": checks_of("mixture", "failed")})
    ours = json.loads((tmp_path / "_extra/our-claims.json").read_text(encoding="utf-8"))
    assert [entry["id"] for entry in ours if entry["passed"] is False] == ["mixture"]
    link = "../notebooks/22_mixture.html#check-mixture-case-0"
    for origin, linked in (("ours", True), ("paper", False)):
        page = (tmp_path / f"book/_generated/claims-{origin}.md").read_text(encoding="utf-8")
        assert (link in page) == linked


def test_two_checks_may_not_share_an_anchor():
    with pytest.raises(ValueError, match="check-recursions-case-0"):
        assess({"chapter": 2 * checks_of("recursions", "passed")}, "paper")


def test_mathematics_is_readable_in_a_terminal():
    text = r"$\mathrm{PFA} \le \alpha$ on $\{0.4, 1\}$, see [this](#ch-model)"
    assert plain(text) == "PFA ≤ α on {0.4, 1}, see this"


def test_the_saved_chapters_check_every_claim_and_pass():
    # nbval reruns the chapters against these outputs, so this is the passing side of every check.
    # The tests in topics/ hold the failing side.
    saved = [c for path in Book.find().chapters for c in harvest_checks(read_notebook(path))]
    assert [check.anchor for check in saved if check.outcome != "passed"] == []
    assert {check.claim for check in saved} == set(CLAIMS)


@pytest.fixture
def small_book(tmp_path):
    """One chapter whose check is right only for seed 1, and one that holds no check."""
    checking = """
from qcd import Estimate
from qcd.companion import display
from qcd.companion.evidence import Check, at_most
finding = at_most(Estimate(seed / 2, 0.01), 0.9, runs=runs)
display.check(Check("lemma-V.1", "bound", "A bound.", finding))
"""
    (tmp_path / "notebooks").mkdir()
    for name, code in (("01_checks", checking), ("02_other", "raise RuntimeError")):
        parameters = new_code_cell("seed = 1\nruns = 1000", metadata={"tags": ["parameters"]})
        notebook = new_notebook(cells=[parameters, new_code_cell(code)])
        nbformat.write(notebook, tmp_path / "notebooks" / f"{name}.ipynb")
    return tmp_path


@pytest.mark.parametrize(
    ("options", "exit_code", "verdict"),
    [
        ([], 0, "supported"),
        (["--seed", "2"], 1, "not supported"),
        (["--seed", "2", "--profile", "quick"], 0, "inconclusive"),
    ],
)
def test_verify_exits_with_1_only_for_a_failure(small_book, capsys, options, exit_code, verdict):
    assert main(["verify", "--book", str(small_book), *options]) == exit_code
    printed = capsys.readouterr().out
    assert f"lemma-V.1: {verdict}\n" in printed and "A bound. [01_checks]" in printed
