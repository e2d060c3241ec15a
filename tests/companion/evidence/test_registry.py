"""What an author may write in a subject's `claims.toml`."""

import pytest

from qcd.companion.evidence.registry import our_claims

TEXTS = "title = 'A title'\nstatement = 'A statement.'\n"


def claims_in(topics, **subjects):
    for name, text in subjects.items():
        (topics / name).mkdir()
        (topics / name / "claims.toml").write_text(text, encoding="utf-8")
    return [claim.id for claim in our_claims(topics)]


def test_claims_follow_their_chapters_and_one_without_a_chapter_comes_last(tmp_path):
    subjects = {
        "a": f"[new]\n{TEXTS}",
        "b": f"[late]\nchapter = 30\n{TEXTS}",
        "c": f"[early]\nchapter = 4\n{TEXTS}",
    }
    assert claims_in(tmp_path, **subjects) == ["early", "late", "new"]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("[new]\ntitle = 'A title'", "with a title and a statement"),
        (TEXTS, r"must be a \[table\]"),
        (f"[new]\nchapter = '29b'\n{TEXTS}", "must be a whole number"),
        (f"[old]\n{TEXTS}", "give it another id"),
        ('[new]\nstatement = "$\\alpha$"', "not valid TOML"),
    ],
)
def test_a_slip_is_refused_with_its_file(tmp_path, text, advice):
    with pytest.raises(ValueError, match=rf"second.claims\.toml.*{advice}"):
        claims_in(tmp_path, first=f"[old]\n{TEXTS}", second=text)
