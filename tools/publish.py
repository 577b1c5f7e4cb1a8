"""What the repository keeps of a run: ``make notebooks`` and ``make record``.

Run as ``python -m tools.publish notebooks|record|findings|pages [NAME...]`` at the top of a checkout.
"""

import argparse
import base64
import io
import json
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from PIL import Image

from ridekit.data.drafts import draft_folder
from ridekit.workbook.browser import Browser
from ridekit.workbook.catalog import DATA_SETS, plan
from ridekit.workbook.keeping import keep_run
from ridekit.workbook.pictures import figure_outputs
from ridekit.workbook.runner import Outcome, run_job
from ridekit.workbook.stored import load_run, write_info
from tools.aggregates import why_individual
from tools.findings import write_findings
from tools.pages import refreshed_pages


def shrink(png: bytes) -> bytes:
    """The same picture in 256 colours, about a third of the size."""
    smaller = io.BytesIO()
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    picture.save(smaller, "png", optimize=True)
    return smaller.getvalue()


def store_notebook(executed: Path, target: Path) -> None:
    """Write an executed notebook as it is committed: pictures for figures, and nothing that varies between runs."""
    notebook = nbformat.read(executed, 4)
    notebook.cells = [cell for cell in notebook.cells if "injected-parameters" not in cell.metadata.get("tags", [])]
    for output in list(figure_outputs(notebook)):
        picture = shrink(base64.b64decode(output.data["image/png"]))
        output.data = {"image/png": base64.b64encode(picture).decode()}
    count = 0
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        if cell.cell_type == "code":
            count += 1
            for part in [cell, *cell.outputs]:
                if "execution_count" in part:
                    part.execution_count = count
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    nbformat.write(notebook, target)


def record(run_folder: Path, target: Path) -> None:
    """Copy from a run what may be published: its PNGs, the tables and charts of aggregates, its claims and run.json."""
    with draft_folder(target) as draft:
        _copy_publishable(run_folder, draft)
        keep_run(draft, target)


def _copy_publishable(run_folder: Path, target: Path) -> None:
    info = load_run(run_folder).info
    tables = {name: about for name, about in info["tables"].items() if about["publish"]}
    figures = {name: about for name, about in info["figures"].items() if about["publish"]}
    pictures = {name: shrink((run_folder / "figures" / f"{name}.png").read_bytes()) for name in figures}
    for name, picture in pictures.items():
        (target / f"{name}.png").write_bytes(picture)
    charts = []
    for name in [name for name, about in figures.items() if about.get("aggregates")]:
        path = f"figures/{name}.json"
        if reason := why_individual(json.loads((run_folder / path).read_text("utf-8"))):
            print(f"{name} is marked as aggregates, but {reason}. Only its picture is recorded.", file=sys.stderr)
            figures[name] = figures[name] | {"aggregates": False}
        else:
            charts.append(path)
    for path in ["claims.csv", *(f"tables/{name}.csv" for name in tables), *charts]:
        (target / path).parent.mkdir(exist_ok=True)
        (target / path).write_text((run_folder / path).read_text("utf-8"), encoding="utf-8")
    about = {key: value for key, value in info.items() if key != "files"}
    write_info(target, about | {"tables": tables, "figures": figures})


def _refresh_notebook(name: str) -> str:
    write_findings(name)
    (job,) = plan([name], {})
    with tempfile.TemporaryDirectory() as scratch, Browser() as browser:
        outcome = run_job(job, Path(scratch) / job.name, browser=browser)
        if not _problem(outcome):
            store_notebook(outcome.folder / job.notebook.name, job.notebook)
    return _problem(outcome)


def _record_run(name: str) -> str:
    (job,) = plan([name], {"data": "paper"})
    with Browser() as browser:
        outcome = run_job(job, Path("runs/paper", job.name), browser=browser)
    if not _problem(outcome):
        record(outcome.folder, Path("figures") / outcome.folder.name)
        write_findings(name)
    return _problem(outcome)


def _problem(outcome: Outcome) -> str:
    return outcome.error or " ".join(outcome.remarks)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["notebooks", "record", "findings", "pages"])
    parser.add_argument("names", nargs="*")
    arguments = parser.parse_args()
    if arguments.what == "pages":
        for path, text in refreshed_pages(Path()).items():
            path.write_text(text, encoding="utf-8")
        return 0
    if arguments.what == "findings":
        for name in arguments.names:
            write_findings(name)
        return 0
    recording, failures = arguments.what == "record", 0
    for name in arguments.names or [*DATA_SETS, *([] if recording else ["scenarios", "overview"])]:
        started = time.monotonic()
        problem = _record_run(name) if recording else _refresh_notebook(name)
        print(f"{name}: {problem or f'{time.monotonic() - started:.0f} s'}", flush=True)
        failures += bool(problem)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
