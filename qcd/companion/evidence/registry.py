"""The statements under test: the paper's, and apart from them our own."""

import math
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Claim:
    """One statement, in the form in which it is tested.

    ``place`` is where the paper makes the claim, and ``in_the_book`` links to where we treat it.
    ``gist`` says without symbols what ``statement`` says exactly. If the statement is false as
    printed, ``statement`` is the corrected one and ``correction`` says what we changed. ``caveat``
    warns against misreading a statement that stands. ``errata`` holds the numbers of the entries
    on the Errata page that concern the claim.
    """

    id: str
    title: str
    place: str
    statement: str
    correction: str = ""
    caveat: str = ""
    origin: Literal["paper", "ours"] = "paper"
    gist: str = ""
    in_the_book: str = ""
    errata: tuple[int, ...] = ()


def _entries(paths: Iterable[Path]) -> dict[str, dict[str, Any]]:
    """The tables of these TOML files by claim id, with each text joined into one line."""

    def tidied(value: Any) -> Any:
        if isinstance(value, str):
            return " ".join(value.split())
        return tuple(value) if isinstance(value, list) else value

    entries: dict[str, dict[str, Any]] = {}
    for path in paths:
        try:
            tables = tomllib.loads(path.read_text(encoding="utf-8"))
        except tomllib.TOMLDecodeError as error:
            raise ValueError(f"{path} is not valid TOML: {error}") from None
        for id, entry in tables.items():
            if not isinstance(entry, dict) or not {"title", "statement"} <= entry.keys():
                raise ValueError(f"in {path}, {id} must be a [table] with a title and a statement")
            if not isinstance(entry.get("chapter", 0), int):
                raise ValueError(f"in {path}, the chapter of {id} must be a whole number")
            if id in entries:
                raise ValueError(f"{path} states {id}, as another subject does: give it another id")
            entries[id] = {key: tidied(value) for key, value in entry.items()}
    return entries


def _papers() -> list[Claim]:
    return [Claim(id, **entry) for id, entry in _entries([HERE / "paper_claims.toml"]).items()]


def our_claims(topics: Path) -> list[Claim]:
    """The claims in each subject's `claims.toml`, by `chapter`. Those without one come last."""
    entries = _entries(sorted(topics.glob("*/claims.toml")))
    return [
        Claim(id, entry["title"], "Not in the paper", entry["statement"], origin="ours")
        for id, entry in sorted(entries.items(), key=lambda item: item[1].get("chapter", math.inf))
    ]


CLAIMS: dict[str, Claim] = {
    claim.id: claim for claim in (*_papers(), *our_claims(HERE.parent / "topics"))
}
