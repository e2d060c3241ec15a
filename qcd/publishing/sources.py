"""Where the book's sources are, and which chapter a name means."""

import difflib
import re
from dataclasses import dataclass
from pathlib import Path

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
        """Every chapter's notebook, in reading order."""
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

    def table_of_contents(self) -> dict:
        import yaml

        return yaml.safe_load((self.root / "_toc.yml").read_text(encoding="utf-8"))

    def pages(self) -> list[str]:
        """The documents of `_toc.yml` in order, such as `book/index` and `notebooks/02_model`."""
        contents = self.table_of_contents()
        return [contents["root"], *_files_under(contents)]


def _names_of(path: Path) -> set[str]:
    stem = path.stem.lower()
    numbered = re.fullmatch(r"(\d+[a-z]?)_(.+)", stem)
    return {stem, *(numbered.groups() if numbered else ())}


def _files_under(entry: dict) -> list[str]:
    children = [child for key in ("parts", "chapters", "sections") for child in entry.get(key, [])]
    own = [entry["file"]] if "file" in entry else []
    return own + [file for child in children for file in _files_under(child)]
