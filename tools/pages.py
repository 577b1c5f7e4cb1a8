"""The parts of the manual that are written from the notebooks and the recorded runs."""

from pathlib import Path

from ridekit.workbook.catalog import PAPERS, short_name
from ridekit.workbook.findings import headline_scorecard, markdown_table
from ridekit.workbook.parameters import read_parameters
from ridekit.workbook.stored import recorded_runs


def refreshed_pages(root: Path) -> dict[Path, str]:
    """The text that each such page of the checkout `root` should have."""
    parts = {
        "README.md": ("make record", _scorecard()),
        "docs/data.md": ("make record", _costs()),
        "docs/parameters.md": ("make notebooks", _parameters(root / "notebooks")),
    }
    pages = {}
    for name, (target, text) in parts.items():
        mark = f"<!-- {target} -->"
        before, _, after = (root / name).read_text("utf-8").split(mark)
        pages[root / name] = f"{before}{mark}\n\n{text}\n\n{mark}{after}"
    return pages


def _scorecard() -> str:
    table = headline_scorecard({name: run for name, run in recorded_runs().items() if name in PAPERS})
    rows = [[f"[{name}](figures/{name}/headline_readings.png)", *row] for name, *row in table.itertuples()]
    return markdown_table(["notebook", *table.columns], rows)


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


def _parameters(notebooks: Path) -> str:
    sections = []
    for notebook in sorted(notebooks.glob("*.ipynb")):
        parameters = read_parameters(notebook).values()
        own = [parameter for parameter in parameters if parameter.name not in ("data", "seed", "out_dir")]
        if own:
            rows = [[f"`{one.name}`", f"`{one.default!r}`", one.comment] for one in own]
            sections.append(f"## {short_name(notebook)}\n\n{markdown_table(['parameter', 'default', 'meaning'], rows)}")
    return "\n\n".join(sections)
