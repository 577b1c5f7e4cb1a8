"""The ``ridekit`` command. Each subcommand imports what it needs, so that ``--help`` is instant."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ridekit import __version__
from ridekit.checks import InputError


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0, or 1 when a notebook, download or check failed, or 2 when it was refused."""
    arguments = _parser().parse_args(argv)
    try:
        return arguments.command(arguments)
    except InputError as error:
        print(f"ridekit: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"ridekit: {error}. Check the path, its permissions and the free space.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("ridekit: interrupted. Finished results are unchanged.", file=sys.stderr)
        return 130


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="ridekit", description="Replicate five ridesharing papers, on any city.")
    parser.add_argument("--version", action="version", version=f"ridekit {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    names = "cubes, taxi, ordered_stops, sharek, activity, your_city, fleet, scenarios, overview, or a notebook's path"

    def command(name: str, function: Callable[..., int], about: str, out: str = "") -> Callable[..., Any]:
        """Add a subcommand, and return the call that gives it an argument."""
        sub = commands.add_parser(name, help=about, description=about)
        sub.set_defaults(command=function)
        if out:
            sub.add_argument("--out", type=Path, default=out, metavar="DIR", help=f"write DIR/NAME/ (default: {out})")
        return sub.add_argument

    add = command("run", _run, "execute notebooks and print what they found", "runs")
    add("names", nargs="*", metavar="NAME", help=f"{names} (default: the five papers)")
    _add_parameter_options(add, "VALUE", "set a parameter in each notebook that has it")

    add = command("sweep", _sweep, "run one notebook over a grid of parameters, on Dask", "sweeps")
    add("name", metavar="NAME", help=names)
    _add_parameter_options(add, "V1,V2,...", "the values that a parameter takes")
    add("--scenarios", type=Path, metavar="FILE.yaml", help="named sets of parameters, the base first")
    add("--scheduler", metavar="ADDRESS", help="your own Dask scheduler (default: a local cluster)")
    add("--workers", type=int, metavar="N", help="size of the local cluster (default: by cores and memory)")

    add = command("verify", _verify, "run on the real data, and compare with the recorded run", "runs/verify")
    add("names", nargs="*", metavar="NAME", help="a recorded notebook (default: the five papers)")

    add = command("export", _export, "write a run's figures and tables for a paper: PDF, SVG and LaTeX")
    add("run", metavar="RUN", help="a run folder, or the name of a recorded run, such as sharek")
    add("--width-mm", type=float, default=89, metavar="MM", help="of each figure (default: 89)")
    add("--font-pt", type=float, default=8, metavar="PT", help="of all their text (default: 8)")
    add("--out", type=Path, metavar="DIR", help="write to DIR (default: exports/NAME)")
    add("--include", action="append", default=[], metavar="NAME", help="also a figure or table of single trips")

    add = command("fetch", _fetch, "download the papers' data sets, or list them")
    add("datasets", nargs="*", metavar="DATASET", help="geolife, tdrive, san-francisco, yarra, pisa or new-york")

    add = command("init", _init, "copy the notebooks into a folder of your own")
    add("folder", type=Path, metavar="DIR")
    return parser


def _add_parameter_options(add: Callable[..., Any], value: str, about: str) -> None:
    add("--data", metavar="demo|paper", help="the synthetic demo city (default), or the real data")
    add("-p", dest="pairs", nargs=2, action="append", default=[], metavar=("KEY", value), help=about)
    add("--params", type=Path, metavar="FILE.yaml", help="parameters from a file; -p overrides them")


def _fixed_values(arguments: Namespace) -> dict[str, Any]:
    from ridekit.workbook.parameters import read_parameter_file

    values = read_parameter_file(arguments.params) if arguments.params else {}
    return values | ({"data": arguments.data} if arguments.data else {})


def _run(arguments: Namespace) -> int:
    from ridekit.workbook.catalog import PAPERS, plan

    jobs = plan(arguments.names or list(PAPERS), _fixed_values(arguments) | dict(arguments.pairs))

    from tqdm import tqdm  # its `write` prints above the progress bars

    from ridekit.workbook.findings import closing_words
    from ridekit.workbook.report import may_write_index, write_index
    from ridekit.workbook.runner import at_once, run_jobs
    from ridekit.workbook.stored import load_run

    runs, remarks, index = {}, [], may_write_index(arguments.out)
    for job, outcome in run_jobs(jobs, arguments.out, workers=at_once(jobs), index=index):
        if outcome.error:
            tqdm.write(f"{job.name} failed. {outcome.error}", sys.stderr)
            if outcome.has_copy:
                tqdm.write(f"The partly executed copy is {outcome.folder / job.notebook.name}", sys.stderr)
            continue
        runs[job.name] = load_run(outcome.folder)
        report = outcome.folder / "report.html"
        tqdm.write(f"{job.name}: {outcome.seconds:.0f} s, {report if report.exists() else outcome.folder}")
        remarks += outcome.remarks
        if "rejected" in runs[job.name].info["tables"]:
            tqdm.write(f"  Some input rows were left out: see {outcome.folder / 'tables' / 'rejected.csv'}")
        sys.stdout.flush()
    print(closing_words({job.name: runs[job.name] for job in jobs if job.name in runs}), end="")
    if runs and index:
        print(f"\nAll the reports: {write_index(arguments.out)}")
    for remark in dict.fromkeys(remarks):
        print(remark, file=sys.stderr)
    return int(len(runs) < len(jobs))


def _sweep(arguments: Namespace) -> int:
    from ridekit.workbook.sweep import plan_sweep, run_sweep

    points = plan_sweep(arguments.name, dict(arguments.pairs), _fixed_values(arguments), arguments.scenarios)
    failures = run_sweep(points, arguments.out, scheduler=arguments.scheduler, workers=arguments.workers)
    return int(failures > 0)


def _verify(arguments: Namespace) -> int:
    from ridekit.workbook.catalog import PAPERS
    from ridekit.workbook.verify import verify

    return int(not verify(arguments.names or list(PAPERS), arguments.out))


def _export(arguments: Namespace) -> int:
    from ridekit.workbook.export import export_run, find_run

    run = find_run(arguments.run)
    out = arguments.out or Path("exports", Path(arguments.run).resolve().name)
    size = {"width_mm": arguments.width_mm, "font_pt": arguments.font_pt}
    for remark in export_run(run, out, include=arguments.include, **size):
        print(remark, file=sys.stderr)
    print(f"The figures and tables are in {out}. There, `pdflatex proof` shows them in two columns.")
    return 0


def _fetch(arguments: Namespace) -> int:
    from ridekit.data.fetch import fetch_all, listing

    if not arguments.datasets:
        print(listing())
        return 0
    return int(fetch_all(arguments.datasets) > 0)


def _init(arguments: Namespace) -> int:
    from ridekit.workbook.catalog import copy_workbook

    count = copy_workbook(arguments.folder)
    print(f"Copied {count} files to {arguments.folder}. In that folder, run `ridekit run`, or:")
    print("  jupyter lab notebooks/00_overview.ipynb --notebook-dir=.")  # so that ../figures and ../docs lie inside
    return 0
