"""The prose about the real data, which stands in a notebook as plain Markdown and takes its numbers from the record.

``tools/prose/NAME.md`` holds a section for each Markdown cell tagged ``recorded``, in order, with ``---`` between them.
`ridekit.recorded` fills in the values, and ``{headlines}`` is the table of the headline claims. The first paragraph
that is no heading is the paper's sentence on the scorecard.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path

import nbformat

import ridekit as rk
from ridekit.workbook.catalog import PAPERS, find_notebook
from ridekit.workbook.findings import HEADINGS, headlines
from ridekit.workbook.stored import write_info

PROSE = Path(__file__).with_name("prose")


def markdown_table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines)


def scorecard(top: str = "") -> str:
    """Each paper's sentence, and then all their headlines. `top` leads from the page to the top of the checkout."""
    runs = {name: rk.recorded(name).run for name in PAPERS}
    links = {name: f"[{name}]({top}notebooks/{find_notebook(name).name})" for name in runs}
    sentences = [f"- **{links[name]}.** {run.info['finding']}" for name, run in runs.items()]
    rows = [
        [f"[{name}]({top}figures/{name}/headline_readings.png)", *row]
        for name in runs
        for row in headlines(runs[name]).to_numpy()
    ]
    return "\n".join([*sentences, "", markdown_table(["notebook", *HEADINGS], rows)])


def sections(name: str) -> list[str]:
    """The text that each ``recorded`` cell of a notebook should have."""
    if name == "overview":
        return [(PROSE / "overview.md").read_text("utf-8").replace("{scorecard}", scorecard("../")).strip()]
    record = rk.recorded(name)
    table = markdown_table(HEADINGS, headlines(record.run).to_numpy())
    filled = table.join(map(record.fill, (PROSE / f"{name}.md").read_text("utf-8").split("{headlines}")))
    return [section.strip() for section in filled.split("\n---\n")]


def write_findings(name: str) -> None:
    """Put the findings into a notebook, and their first paragraph into its record."""
    if not (PROSE / f"{name}.md").exists():
        return
    path, texts = find_notebook(name), sections(name)
    notebook = nbformat.read(path, 4)
    cells = [cell for cell in notebook.cells if "recorded" in cell.metadata.get("tags", [])]
    for cell, text in zip(cells, texts, strict=True):
        cell.source = text
    nbformat.write(notebook, path)
    if name == "overview":
        return
    sentence = next(paragraph for paragraph in texts[0].split("\n\n") if not paragraph.startswith("#"))
    record = rk.recorded(name).run
    write_info(record.folder, record.info | {"finding": " ".join(sentence.replace("**", "").split())})
