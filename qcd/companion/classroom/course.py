"""A course folder, laid out as nbgrader does. Its `source` notebooks remember the class's seed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from qcd.companion.book import files_under
from qcd.companion.classroom.assignment import MARKING_GUIDE, Assignment, choose
from qcd.system import unused

DEFAULT_FOLDER = Path("course")
_EXPORTS = (".pdf", ".html", ".tex")
_PROSE = (".md", ".txt", ".tex", ".html")
_SECRET = re.compile(rb"BEGIN (SOLUTION|HIDDEN TESTS)")


@dataclass(frozen=True)
class Course:
    root: Path

    @classmethod
    def find(cls, root: Path | None, submissions: Path) -> "Course":
        """The course in `root`; by default the one around the submissions, or here, or ./course."""
        nearby: Sequence[Path] = [*submissions.resolve().parents, Path(), DEFAULT_FOLDER]
        for folder in [root] if root else nearby:
            if cls(folder).sources:
                return cls(folder)
        raise ValueError(
            f"{root or DEFAULT_FOLDER} holds no course. Give --course, the folder that "
            "`qcd release` wrote; for notebooks from the website, run `qcd release` first"
        )

    @property
    def sources(self) -> list[Path]:
        paths = sorted(self.root.glob("source/*/*.ipynb"))
        return [path for path in paths if path.stem == path.parent.name]

    def source(self, name: str) -> Path:
        return self.root / "source" / name / f"{name}.ipynb"

    def handout(self, name: str) -> Path:
        return self.root / "release" / name / f"{name}.ipynb"

    def assignment(self, name: str) -> Assignment:
        path = choose(name, self.sources)
        return replace(Assignment.read(path), files=self.data_files(path.stem))

    def data_files(self, name: str) -> dict[PurePosixPath, bytes]:
        """The files beside an assignment's source, but for any that could give away a solution."""
        folder, files = self.source(name).parent, {}
        for path in files_under(folder):
            # A backup or an export of the teacher's notebook usually has its name.
            if ".ipynb" in path.name.lower() or path.stem == name and path.suffix in _EXPORTS:
                continue
            content = path.read_bytes()
            is_guide = path.suffix in _PROSE and MARKING_GUIDE.search(_text(content))
            if not _SECRET.search(content) and not is_guide:
                files[PurePosixPath(path.relative_to(folder).as_posix())] = content
        return files

    def withheld_files(self, name: str) -> list[Path]:
        """The files beside an assignment's source that `data_files` leaves out."""
        source = self.source(name)
        known = {source, *(source.parent / path for path in self.data_files(name))}
        return [path for path in files_under(source.parent) if path not in known]

    def unused_grades_folder(self, name: str) -> Path:
        """An earlier folder of grades may hold the teacher's own marks."""
        return unused(self.root / "grades" / name)


def _text(content: bytes) -> str:
    return content.decode("utf-8-sig", "replace").replace("\r\n", "\n")
