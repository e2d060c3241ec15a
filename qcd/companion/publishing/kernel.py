"""Running one notebook through papermill, on the interpreter that is running now."""

import os
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from papermill.exceptions import PapermillExecutionError

from qcd.companion.errors import ChapterError, PublishingError
from qcd.companion.notebooks import normalise

# How long a kernel may take to start, or to deliver a finished cell's output. papermill would wait
# four seconds for the output, which a busy machine can exceed.
PATIENCE_SECONDS = 300


def kernel_environment(scratch: Path) -> dict[str, str]:
    """This process's environment, less the personal settings that would change an output."""
    inherited = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    return inherited | {
        "QCD_PROGRESS": "0",
        "QCD_RERUN_NOTE": "0",  # our own copies open with a fuller note
        "QCD_CALLED_FROM": os.getcwd(),  # where a chapter looks for the reader's own module
        "IPYTHONDIR": str(scratch / "ipython"),
        "OPENBLAS_NUM_THREADS": "1",  # chapters already run side by side
    }


class Execution:
    """One run of one notebook, which another thread can watch and stop."""

    def __init__(self, chapter: str, notebook: NotebookNode, overrides: Mapping[str, Any]) -> None:
        self.chapter, self.notebook, self.overrides = chapter, notebook, overrides
        self.cell_number, self.cell_source = 0, ""
        self.is_running = False
        self._stopped = False
        self._manager: AsyncKernelManager | None = None

    def run(self, on_cell_done: Callable[[], object]) -> NotebookNode:
        """The executed notebook in canonical form. The kernel works in a temporary folder."""
        self.is_running = True
        try:
            with tempfile.TemporaryDirectory(prefix="qcd-", ignore_cleanup_errors=True) as scratch:
                executed = papermill.execute_notebook(
                    self.notebook,
                    None,
                    parameters={name: _as_lists(value) for name, value in self.overrides.items()},
                    kernel_name="python3",
                    language="python",
                    progress_bar=False,
                    start_timeout=PATIENCE_SECONDS,
                    iopub_timeout=PATIENCE_SECONDS,
                    kernel_manager_class=self._manager_class(Path(scratch)),
                    shutdown_kernel="immediate",
                    on_cell_execute=self._enter_cell,
                    on_cell_executed=lambda **_: on_cell_done(),
                )
        except PapermillExecutionError as error:
            raise self._failure(f"{error.ename}: {error.evalue}") from None
        except DeadKernelError:
            raise self._failure("the kernel died, perhaps for lack of memory") from None
        except CellTimeoutError:
            raise self._failure("its output never arrived; is the machine overloaded?") from None
        finally:
            self.is_running = False
        return normalise(executed)

    def stop(self) -> None:
        """Kill the kernel: a compiled loop would not notice a polite interrupt."""
        self._stopped = True
        provisioner = self._manager.provisioner if self._manager else None
        process = getattr(provisioner, "process", None)
        if process is not None:
            with suppress(OSError):
                process.kill()

    def _enter_cell(self, cell: NotebookNode, cell_index: int) -> None:
        if self._stopped:
            raise PublishingError(f"chapter {self.chapter} was stopped")
        if "injected-parameters" not in cell.metadata.get("tags", []):
            # Number the cells as in the source, which lacks the one that papermill adds.
            injected = bool(self.overrides) and cell_index > self._parameters_index
            self.cell_number, self.cell_source = cell_index + 1 - injected, cell.source

    @property
    def _parameters_index(self) -> int:
        tags = [cell.metadata.get("tags", []) for cell in self.notebook.cells]
        return next(index for index, each in enumerate(tags) if "parameters" in each)

    def _failure(self, cause: str) -> ChapterError:
        return ChapterError(self.chapter, self.cell_number, self.cell_source, cause)

    def _manager_class(self, scratch: Path) -> type[AsyncKernelManager]:
        execution = self

        class OwnInterpreter(AsyncKernelManager):
            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                # With no folder to search, "python3" is this interpreter's own ipykernel.
                self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
                self._kernel_spec = None
                self.connection_file = str(scratch / "kernel.json")
                if os.name == "posix" and len(str(scratch)) < 80:
                    # Kernels that start together can race for a TCP port. Socket paths are short.
                    self.transport, self.ip = "ipc", str(scratch / "socket")
                execution._manager = self
                options.update(
                    cwd=str(scratch),
                    env=kernel_environment(scratch),
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
                await super().start_kernel(**options)

        return OwnInterpreter


def _as_lists(value: Any) -> Any:
    """papermill would write a tuple as a string."""
    return [_as_lists(item) for item in value] if isinstance(value, list | tuple) else value
