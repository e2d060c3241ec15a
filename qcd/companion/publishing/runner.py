"""Running chapters side by side, with progress."""

import logging
import os
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from tqdm import tqdm

from qcd.companion.book import Book
from qcd.companion.errors import ChapterError
from qcd.companion.notebooks import read_notebook, unexecuted_cells
from qcd.companion.publishing.parameters import default_parameters, overrides_for
from qcd.system import usable_cores

MOST_JOBS = 8


@dataclass(frozen=True)
class ChapterRun:
    """An executed chapter. `seconds` is None if these are the outputs saved in its source."""

    name: str
    notebook: NotebookNode
    parameters: dict[str, Any]
    seconds: float | None


def saved_run(book: Book, name: str) -> ChapterRun:
    """The default run that is saved in a chapter's source."""
    path = book.chapter(name)
    notebook = read_notebook(path)
    if stale := unexecuted_cells(notebook):
        raise ValueError(
            f"cell {stale[0]} of {path.stem} has not been run: use `qcd refresh {path.stem}`"
        )
    return ChapterRun(path.stem, notebook, default_parameters(notebook, path.stem), None)


@dataclass(frozen=True)
class Request:
    """A chapter to run, with checked parameters. `title` names it in the progress report."""

    name: str
    notebook: NotebookNode
    parameters: dict[str, Any]
    overrides: dict[str, Any]
    title: str

    @classmethod
    def of(cls, path: Path, profile: str, given: Mapping[str, Any], title: str = "") -> "Request":
        notebook = read_notebook(path)
        defaults = default_parameters(notebook, path.stem)
        overrides = overrides_for(path.stem, defaults, profile, given)
        return cls(path.stem, notebook, defaults | overrides, overrides, title or path.stem)


def run_chapters(
    chapters: Sequence[str] | None = None,
    *,
    profile: str = "default",
    seed: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    book: Book | None = None,
    jobs: int | None = None,
    progress: bool = True,
    on_done: Callable[[ChapterRun], object] | None = None,
) -> list[ChapterRun]:
    """Run chapters (by default all) in memory, and return them in the order asked for.

    Every name and parameter is checked before anything runs. The first failure stops the other
    chapters and raises a `ChapterError`. Progress goes to standard error.
    """
    book = book or Book.find()
    paths = book.chapters if chapters is None else [book.chapter(name) for name in chapters]
    given = dict(parameters or {}) | ({} if seed is None else {"seed": seed})
    requests = [Request.of(path, profile, given) for path in dict.fromkeys(paths)]
    runs: dict[str, ChapterRun] = {}

    def keep(request: Request, outcome: ChapterRun | ChapterError) -> None:
        if isinstance(outcome, ChapterError):
            raise outcome
        runs[request.name] = outcome
        if on_done:
            on_done(outcome)

    run_requests(requests, keep, jobs=jobs, progress=progress)
    return [runs[request.name] for request in requests]


def run_requests(
    requests: Sequence[Request],
    receive: Callable[[Request, ChapterRun | ChapterError], object],
    *,
    jobs: int | None = None,
    progress: bool = True,
) -> None:
    """Hand each outcome to `receive` as it comes. If that raises, the other runs are stopped."""
    # Only here: `qcd release` needs this module too, and a teacher lacks papermill.
    from qcd.companion.publishing.kernel import Execution

    executions = [Execution(each.name, each.notebook, each.overrides) for each in requests]
    _prepare_this_process()
    cells = sum(_code_cells(each.notebook) + bool(each.overrides) for each in executions)
    bar = tqdm(total=cells, unit="cell", leave=False, disable=None if progress else True)

    def run(request: Request, execution: Execution) -> ChapterRun | ChapterError:
        start = time.perf_counter()
        try:
            notebook = execution.run(bar.update)
        except ChapterError as error:
            return error
        return ChapterRun(request.name, notebook, request.parameters, time.perf_counter() - start)

    with bar, ThreadPoolExecutor(jobs or min(usable_cores(), MOST_JOBS)) as pool:
        try:
            pairs = zip(requests, executions, strict=True)
            futures = {pool.submit(run, request, each): request for request, each in pairs}
            for count, future in enumerate(as_completed(futures), 1):
                request, outcome = futures[future], future.result()
                receive(request, outcome)
                if progress:
                    took = (
                        f"{outcome.seconds:.0f} s" if isinstance(outcome, ChapterRun) else "failed"
                    )
                    bar.write(f"[{count}/{len(futures)}] {request.title}  {took}", file=sys.stderr)
        except BaseException as error:
            places = [
                f"chapter {each.chapter}, cell {max(each.cell_number, 1)}"
                for each in executions
                if each.is_running
            ]
            pool.shutdown(wait=False, cancel_futures=True)
            for execution in executions:
                execution.stop()
            if isinstance(error, KeyboardInterrupt) and places:
                raise KeyboardInterrupt(f"interrupted in {' and in '.join(places)}") from None
            raise


def _prepare_this_process() -> None:
    # On a new machine the first kernel to plot would print that it is building the font cache.
    import matplotlib.font_manager  # noqa: F401

    # ipykernel 6.29 imports a debugger here, which would warn of breakpoints that nobody sets.
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")

    # papermill logs what ChapterError says better.
    logging.getLogger("papermill").setLevel(logging.CRITICAL)


def _code_cells(notebook: NotebookNode) -> int:
    return sum(cell.cell_type == "code" and bool(cell.source.strip()) for cell in notebook.cells)
