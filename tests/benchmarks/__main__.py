"""`make bench`: run the benchmarks, and rewrite their rows of the table in docs/performance.md."""

import sys
from importlib import import_module
from pathlib import Path

from ridekit.checks import InputError, check_choice
from ridekit.workbook.provenance import machine

PAGE = Path("docs/performance.md")
HEAD = ["| part | work | ours | baseline | its time | ratio | target |", "|---|---|--:|---|--:|--:|---|"]


def duration(seconds):
    return (
        f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s" if seconds < 999 else f"{seconds:,.0f} s"
    )


def row(name, result):
    ratio = result.baseline_s / result.ours_s
    target = ""
    if result.target is not None:
        target = f"{result.target:.3g}×, {'met' if ratio >= result.target else '**missed**'}"
    shown = f"{ratio:,.0f}×" if ratio >= 100 else f"{ratio:.3g}×"
    cells = [name, result.what, duration(result.ours_s), result.baseline, duration(result.baseline_s), shown, target]
    return f"| {' | '.join(cells)} |"


def rewrite(name, rows):
    before, table, after = PAGE.read_text("utf-8").split("<!-- make bench -->")
    others = [line for line in table.splitlines() if line.startswith("| ") and line.split()[1] not in ("part", name)]
    about = "Machine: {processor}, {cores} cores, {system}.".format(**machine())
    table = "\n".join(["", *HEAD, *sorted(others + rows, key=lambda line: line.split()[1]), "", about, ""])
    PAGE.write_text("<!-- make bench -->".join([before, table, after]), encoding="utf-8")


known = [path.stem.removeprefix("bench_") for path in sorted(Path(__file__).parent.glob("bench_*.py"))]
for name in sys.argv[1:] or known:
    check_choice("The benchmark", name, known)
    rows = []
    try:
        for result in import_module(f"tests.benchmarks.bench_{name}").benchmarks():
            rows.append(row(name, result))
            print(rows[-1], flush=True)
    except InputError as error:
        print(f"{name} is skipped, and keeps its rows. {error}")
    else:
        rewrite(name, rows)
