"""Executing notebooks with papermill, in kernels of the running interpreter."""

import logging
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from ridekit.workbook.browser import socket_folder
from ridekit.workbook.catalog import Job
from ridekit.workbook.live import BATCH, SHARED_MACHINE

# The notebook's folder goes where JupyterLab has it: after the standard library, and before the installed packages.
START = """import os, sys
os.environ.update({environment!r})
sys.path.insert(sys.path.index("") if "" in sys.path else len(sys.path), {modules!r})
del os, sys"""
# Imports and the compiler make millions of small objects, and collecting them less often saves 7% of a first run.
FEW_COLLECTIONS = "\n__import__('gc').set_threshold(100_000)"
OUTPUT_PATIENCE_S = 600  # papermill's own 4 s are too few for large outputs on a busy machine

logging.getLogger("papermill").setLevel(logging.CRITICAL)


class NotebookFailed(Exception):
    """A cell raised an error, or the kernel died. The message shows the error, and unless it is bad input, the cell."""


@dataclass
class Kernels:
    """Those of one command, which may run on several threads and are stopped together."""

    show_progress: bool = True
    share_machine: bool = False
    stopped: bool = False
    managers: list[Any] = field(default_factory=list)

    def stop(self) -> None:
        self.stopped = True
        for manager in self.managers:
            if process := getattr(manager.provisioner, "process", None):
                process.kill()

    def check(self, **_: Any) -> None:
        if self.stopped:
            raise KeyboardInterrupt

    def execute(self, job: Job, copy: Path, parameters: dict[str, Any]) -> None:
        """Execute a notebook into `copy`, in the user's working folder. A failure leaves the partly executed copy."""
        notebook = nbformat.read(job.notebook, 4)
        if job.data == "own":
            notebook.cells = [cell for cell in notebook.cells if "audit" not in cell.metadata.get("tags", [])]
        environment = {BATCH: "1", SHARED_MACHINE: "1" * self.share_machine, "PLOTLY_RENDERER": "plotly_mimetype"}
        start = START.format(environment=environment, modules=str(job.modules or job.notebook.parent))
        start += FEW_COLLECTIONS if job.data == "demo" else ""  # real data needs its memory back promptly
        quiet = ["--HistoryManager.enabled=False", "--IPKernelApp.log_level=CRITICAL"]
        bar = {"desc": job.name, "leave": False, "disable": None}
        with tempfile.TemporaryDirectory(dir=socket_folder()) as scratch:
            try:
                papermill.execute_notebook(
                    notebook,
                    str(copy).replace("{", "{{").replace("}", "}}"),  # papermill fills {braces} from the parameters
                    parameters,
                    kernel_name="python3",
                    language="python",
                    kernel_manager_class=self._manager(Path(scratch)),
                    extra_arguments=[*quiet, "-c", start],
                    start_timeout=OUTPUT_PATIENCE_S,
                    iopub_timeout=OUTPUT_PATIENCE_S,
                    on_cell_start=self.check,
                    progress_bar=self.show_progress and bar,
                    request_save_on_cell_execute=False,
                    store_widget_state=False,
                )
            except papermill.PapermillExecutionError as error:
                message = re.sub(r"\x1b\[[\d;]*m", "", error.evalue)
                if error.ename != "InputError":
                    source = "\n".join(f"    {line}" for line in error.source.splitlines())
                    message = f"In cell [{error.exec_count}]:\n{source}\n{error.ename}: {message}"
                raise NotebookFailed(message) from None
            except RuntimeError as error:
                self.check()
                raise NotebookFailed(
                    f"The kernel stopped ({error}). It may have run out of memory: try smaller sizes."
                ) from None

    def _manager(self, scratch: Path) -> type:
        managers = self.managers

        class Manager(AsyncKernelManager):
            """Knows no kernel but the running Python's. Its sockets lie in a private folder, so no port is open."""

            def __init__(self, **settings: Any) -> None:
                if socket_folder():
                    settings |= {"transport": "ipc", "ip": str(scratch / "kernel")}
                super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **settings)
                managers.append(self)

        return Manager
