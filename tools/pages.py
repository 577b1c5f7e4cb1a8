"""The parts of the manual that are written from the recorded runs."""

from pathlib import Path

from ridekit.workbook.catalog import PAPERS
from ridekit.workbook.findings import HEADINGS, headlines, markdown_table
from ridekit.workbook.stored import recorded_runs

MARK = "<!-- make record -->"


def refreshed_pages(root: Path) -> dict[Path, str]:
    """The text that each such page of the checkout `root` should have."""
    pages = {}
    for name, text in {"README.md": _scorecard(), "docs/data.md": _costs()}.items():
        before, _, after = (root / name).read_text("utf-8").split(MARK)
        pages[root / name] = f"{before}{MARK}\n\n{text}\n\n{MARK}{after}"
    return pages


def _scorecard() -> str:
    parts = []
    for name, run in recorded_runs().items():
        if name in PAPERS:
            table = markdown_table(HEADINGS, headlines(run).to_numpy())
            parts.append(f"**[{name}](figures/{name}/headline_readings.png).** {run.info['finding']}\n\n{table}")
    return "\n\n".join(parts)


def _costs() -> str:
    rows = [
        [
            name,
            f"{run.info['duration_s'] / 60:.1f}",
            f"{run.info['peak_memory_mb'] / 1024:.1f} GB",
            "{processor}, {cores} cores".format(**run.info["machine"]),
        ]
        for name, run in recorded_runs().items()
    ]
    return markdown_table(["notebook", "minutes", "peak memory", "machine"], rows)
