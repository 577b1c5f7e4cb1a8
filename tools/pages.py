"""The parts of the manual that are written from the recorded runs."""

from pathlib import Path

from ridekit.workbook.stored import recorded_runs
from tools.findings import markdown_table, scorecard

MARK = "<!-- make record -->"


def refreshed_pages(root: Path) -> dict[Path, str]:
    """The text that each such page of the checkout `root` should have."""
    caption = f"*{recorded_runs()['fleet'].info['finding']} The trips are a sample of that day's.*"
    pages = {}
    for name, texts in {"README.md": [caption, scorecard()], "docs/data.md": [_costs()]}.items():
        parts = (root / name).read_text("utf-8").split(MARK)
        parts[1::2] = [f"\n\n{text}\n\n" for text in texts]
        pages[root / name] = MARK.join(parts)
    return pages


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
