"""Where the book's sources are, and which chapter a name means."""

import difflib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from qcd.companion.citation import FILE as CITATION_FILE
from qcd.companion.citation import Citation

PACKAGE = Path(__file__).resolve().parents[1]
INSTALLED_SOURCES = PACKAGE / "_book"


@dataclass(frozen=True)
class Book:
    """A folder with `_config.yml`, `_toc.yml`, `book/` and `notebooks/`."""

    root: Path

    @classmethod
    def find(cls, root: Path | None = None) -> "Book":
        """The book in `root`; by default the copy inside the wheel, or else the checkout."""
        if root is None:
            root = INSTALLED_SOURCES if INSTALLED_SOURCES.is_dir() else PACKAGE.parent
        if not (root / "notebooks").is_dir():
            raise ValueError(f"{root} holds no book: it has no folder notebooks/")
        return cls(root.resolve())

    @property
    def is_installed(self) -> bool:
        return self.root == INSTALLED_SOURCES

    @property
    def chapters(self) -> list[Path]:
        """Every chapter's notebook, in the order of the file names."""
        return sorted((self.root / "notebooks").glob("[!.]*.ipynb"))

    def chapter(self, name: str) -> Path:
        """The notebook called `06a_figure_4`, `figure_4`, `figure-4` or `06a`, or its path."""
        wanted = Path(name).name.removesuffix(".ipynb").lower().replace("-", "_")
        matches = [path for path in self.chapters if wanted in _names_of(path)]
        stems = [path.stem for path in matches or self.chapters]
        if len(matches) > 1:
            raise ValueError(f"{name!r} could be any of the chapters {', '.join(stems)}")
        if not matches:
            close = difflib.get_close_matches(wanted, stems, n=1)
            hint = f" (did you mean {close[0]}?)" if close else ""
            raise ValueError(f"no chapter {name!r}{hint}; the chapters are {', '.join(stems)}")
        return matches[0]

    def page(self, name: str) -> str:
        """The document that a prose page's or a chapter's name means, such as `book/claims`."""
        stem = Path(name).name.removesuffix(".md")
        if (self.root / "book" / f"{stem}.md").is_file():
            return f"book/{stem}"
        return f"notebooks/{self.chapter(name).stem}"

    def pages(self) -> list[str]:
        """The documents of `_toc.yml`, in order."""
        contents = self._read_yaml("_toc.yml")
        return [contents["root"], *_pages_under(contents)]

    def parts(self) -> dict[str, str]:
        """For each document that is in a part of `_toc.yml`, the caption of that part."""
        parts = self._read_yaml("_toc.yml").get("parts", [])
        return {page: part.get("caption") for part in parts for page in _pages_under(part)}

    def config(self) -> dict:
        return self._read_yaml("_config.yml")

    def check_contents(self) -> None:
        """Refuse a table of contents that leaves a file out, or lists one that does not exist."""
        files = [*self.chapters, *sorted((self.root / "book").glob("[!.]*.md"))]
        present = [f"{path.parent.name}/{path.stem}" for path in files]
        listed = self.pages()
        if unlisted := [page for page in present if page not in listed]:
            raise ValueError(f"_toc.yml does not list {', '.join(unlisted)}")
        if absent := [page for page in listed if page not in present]:
            raise ValueError(f"_toc.yml lists {', '.join(absent)}, but there is no such file")

    def citation(self) -> Citation:
        path = self.root / CITATION_FILE
        return Citation.read(path) if path.exists() else Citation()

    def repository_url(self) -> str:
        """Where the sources are, or "". A book from before version 0.3 says so in `_config.yml`."""
        earlier = self.config().get("repository", {}).get("url") or ""
        return self.citation().repository or earlier.rstrip("/").removesuffix(".git")

    def site_url(self) -> str:
        """Where the site is published: as stated, or on a GitHub repository's Pages, or ""."""
        repository = self.repository_url()
        address = self.citation().site or self.config().get("html", {}).get("baseurl")
        if address and address.removesuffix(".git") != repository:  # many give that as `url` too
            return address.rstrip("/")
        found = re.fullmatch(r"https://github\.com/([^/]+)/([^/]+)", repository)
        if not found:
            return ""
        host = f"{found[1].lower()}.github.io"
        return f"https://{host}" if found[2].lower() == host else f"https://{host}/{found[2]}"

    def check_output_folder(self, folder: Path) -> None:
        """Refuse, before anything runs, a folder among the sources or one that cannot be made."""
        folder = folder.resolve()
        for sources in (self.root / "book", self.root / "notebooks"):
            if folder.is_relative_to(sources):
                raise ValueError(f"{folder} is among the book's sources: choose another --out")
        existing = next(path for path in (folder, *folder.parents) if path.exists())
        if not existing.is_dir() or not os.access(existing, os.W_OK):
            raise ValueError(f"{existing} is not a folder to write in: choose another --out")

    def _read_yaml(self, name: str) -> dict:
        import yaml

        try:
            return yaml.safe_load((self.root / name).read_text(encoding="utf-8"))
        except yaml.YAMLError as error:
            raise ValueError(f"{name} is not valid YAML: {' '.join(str(error).split())}") from None


def files_under(folder: Path) -> list[Path]:
    """Every file below `folder`, in order, but for hidden ones and caches."""

    def is_litter(path: Path) -> bool:
        return any(
            part[0] == "." or part == "__pycache__" for part in path.relative_to(folder).parts
        )

    return [path for path in sorted(folder.rglob("*")) if path.is_file() and not is_litter(path)]


def _names_of(path: Path) -> set[str]:
    stem = path.stem.lower()
    numbered = re.fullmatch(r"(\d+[a-z]?)_(.+)", stem)
    return {stem, *(numbered.groups() if numbered else ())}


def _pages_under(entry: dict) -> list[str]:
    children = [child for key in ("parts", "chapters", "sections") for child in entry.get(key, [])]
    own = [entry["file"]] if "file" in entry else []
    return own + [file for child in children for file in _pages_under(child)]
