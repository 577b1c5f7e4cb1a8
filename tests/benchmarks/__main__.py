"""`make bench`: run the benchmarks, each in a process of its own, and rewrite their rows in docs/performance.md."""

import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from ridekit.checks import InputError, check_choice
from ridekit.workbook.provenance import machine
from tests.benchmarks.harness import Growth, Result

PAGE = Path("docs/performance.md")
MARKS = {Result: "<!-- make bench: rivals -->", Growth: "<!-- make bench: growth -->"}
HEADS = {
    Result: ["| part | work | ours | rival | its time | ratio | target |", "|---|---|--:|---|--:|--:|---|"],
    Growth: ["| part | work | from | time | to | time | slows | peak memory |", "|---|---|---|--:|---|--:|--:|--:|"],
}


def duration(seconds):
    if seconds < 0.9995:
        return f"{seconds * 1000:.3g} ms"
    return f"{seconds:.3g} s" if seconds < 999 else f"{seconds:,.0f} s"


def times(ratio):
    return f"{ratio:,.0f}×" if ratio >= 100 else f"{ratio:.3g}×"


def cells(result):
    if isinstance(result, Growth):
        sizes = [result.small, duration(result.small_s), result.large, duration(result.large_s)]
        memory = f"{result.peak_gb:.1f} GB" if result.peak_gb else ""
        return [result.what, *sizes, times(result.large_s / result.small_s), memory]
    ratio, target = result.baseline_s / result.ours_s, ""
    if result.target is not None:
        target = f"{times(result.target)}, {'met' if ratio >= result.target else '**missed**'}"
    return [result.what, duration(result.ours_s), result.baseline, duration(result.baseline_s), times(ratio), target]


def machines(table, name, parts):
    """A line for each machine, with the parts that ran on it. Only `name` ran on this one just now."""
    ran_on = {part: one for one, listed in re.findall(r"^On (.*): (.*)\.$", table, re.M) for part in listed.split(", ")}
    ran_on[name] = "{processor}, {cores} cores, {system}".format(**machine())
    used = dict.fromkeys(map(ran_on.get, parts))
    return [f"On {one}: {', '.join(part for part in parts if ran_on[part] == one)}." for one in used]


def rewrite(kind, name, rows):
    before, table, after = PAGE.read_text("utf-8").split(MARKS[kind])
    others = [line for line in table.splitlines() if line.startswith("| ") and line.split()[1] not in ("part", name)]
    rows = sorted(others + rows, key=lambda line: line.split()[1])
    about = machines(table, name, dict.fromkeys(row.split()[1] for row in rows))
    table = "\n".join(["", *HEADS[kind], *rows, "", *about, ""])
    PAGE.write_text(MARKS[kind].join([before, table, after]), encoding="utf-8")


def measure(name):
    rows = {kind: [] for kind in MARKS}
    try:
        for result in import_module(f"tests.benchmarks.bench_{name}").benchmarks():
            rows[type(result)].append(f"| {' | '.join([name, *cells(result)])} |")
            print(rows[type(result)][-1], flush=True)
    except InputError as error:
        print(f"{name} is skipped, and keeps its rows. {error}")
        return
    for kind in MARKS:
        rewrite(kind, name, rows[kind])


known = [path.stem.removeprefix("bench_") for path in sorted(Path(__file__).parent.glob("bench_*.py"))]
names = sys.argv[1:] or known
for name in names:
    check_choice("The benchmark", name, known)
if len(names) == 1:
    measure(*names)
else:  # so that no row shows the peak memory of an earlier benchmark
    sys.exit(max(subprocess.run([sys.executable, "-m", "tests.benchmarks", name]).returncode for name in names))
