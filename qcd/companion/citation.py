"""Who made the book and where it is published, as its owner states in CITATION.cff."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FILE = "CITATION.cff"
ADDRESS = re.compile(r"https?://[^\s\"<>\\]+")
DOI = re.compile(r"10\.\d{4,9}(\.\d+)?/\S+")
# What a key's value must look like, and how to say so.
FORMS = {
    "repository-code": (ADDRESS, "a web address, which begins with https://"),
    "url": (ADDRESS, "a web address, which begins with https://"),
    "doi": (DOI, "the DOI alone, which begins with 10."),
    "date-released": (re.compile(r"\d{4}-\d\d-\d\d"), "the date as YYYY-MM-DD"),
}


@dataclass(frozen=True)
class Author:
    """A person. An organisation, or a person known by one name, has only a `family` name."""

    family: str
    given: str = ""
    particle: str = ""
    suffix: str = ""
    email: str = ""

    @property
    def name(self) -> str:
        return " ".join(filter(None, (self.given, self.particle, self.family, self.suffix)))


@dataclass(frozen=True)
class Citation:
    """The values that the site uses. One that the owner has not stated is empty."""

    title: str = ""
    authors: tuple[Author, ...] = ()
    contacts: tuple[Author, ...] = ()
    repository: str = ""
    site: str = ""
    doi: str = ""
    year: str = ""

    @classmethod
    def read(cls, path: Path) -> "Citation":
        fields = _fields(path)
        # The format has two ways to give a DOI, and its own editor writes this one.
        for identifier in _entries(fields, "identifiers"):
            if identifier.get("type") == "doi" and not fields.get("doi"):
                fields["doi"] = identifier.get("value")
        for key, (form, advice) in FORMS.items():
            if (value := _text(fields, key)) and not form.fullmatch(value):
                raise ValueError(f"{FILE} has {key}: {value}. Give {advice}")
        authors = _people(fields, "authors")
        if not authors or not _text(fields, "title"):
            raise ValueError(f"{FILE} needs a title, and at least one entry under authors")
        return cls(
            title=_text(fields, "title"),
            authors=authors,
            contacts=_people(fields, "contact") or authors,
            repository=_text(fields, "repository-code").rstrip("/").removesuffix(".git"),
            site=_text(fields, "url").rstrip("/"),
            doi=_text(fields, "doi"),
            year=_text(fields, "date-released")[:4],
        )


def _fields(path: Path) -> dict[str, Any]:
    import yaml

    try:
        # This loader keeps every value as text, where another reads the name No as false.
        fields = yaml.load(path.read_bytes(), yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise ValueError(f"{FILE} is not valid YAML: {' '.join(str(error).split())}") from None
    return fields if isinstance(fields, dict) else {}


def _text(fields: dict[str, Any], key: str) -> str:
    value = fields.get(key) or ""
    if not isinstance(value, str):
        raise ValueError(f"in {FILE}, {key} must be one line of text")
    return " ".join(value.split())


def _entries(fields: dict[str, Any], key: str) -> list[dict[str, Any]]:
    entries = fields.get(key) or []
    if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
        raise ValueError(f"in {FILE}, each entry under {key} must have the form `- key: value`")
    return entries


def _people(fields: dict[str, Any], key: str) -> tuple[Author, ...]:
    people = []
    for number, entry in enumerate(_entries(fields, key), 1):
        family = _text(entry, "family-names") or _text(entry, "name")
        if not family:
            raise ValueError(
                f"in {FILE}, entry {number} under {key} needs family-names and given-names, or "
                "else name, as for an organisation"
            )
        others = ("given-names", "name-particle", "name-suffix", "email")
        people.append(Author(family, *(_text(entry, other) for other in others)))
    return tuple(people)
