"""Put the book's sources into the wheel, as qcd/_book, so that `qcd build` works anywhere."""

from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

FILES = ("_config.yml", "_toc.yml", "CITATION.cff", "requirements.lock")
FOLDERS = ("book", "notebooks", "assignments")


def is_litter(path: Path) -> bool:
    return any(part.startswith(".") or part in ("__pycache__", "_build") for part in path.parts)


class BookSources(BuildHookInterface):
    def initialize(self, version: str, build_data: dict) -> None:
        if version == "editable":  # it reads the checkout
            return
        root = Path(self.root)
        paths = [root / name for name in FILES]
        paths += [path for name in FOLDERS for path in sorted((root / name).rglob("*"))]
        for path in paths:
            relative = path.relative_to(root)
            if path.is_file() and not is_litter(relative):
                build_data["force_include"][str(path)] = f"qcd/_book/{relative.as_posix()}"
