"""The prose about the real data, which stands in a notebook as plain Markdown and takes its numbers from the record.

``tools/prose/NAME.md`` holds a section for each Markdown cell tagged ``recorded``, in order, with ``---`` between them.
`ridekit.recorded` fills in the values, and ``{headlines}`` is the table of the headline claims. The first paragraph
that is no heading is the paper's sentence on the scorecard.
"""

from pathlib import Path

import nbformat

import ridekit as rk
from ridekit.workbook.catalog import find_notebook
from ridekit.workbook.findings import HEADINGS, headlines, markdown_table
from ridekit.workbook.stored import write_info

PROSE = Path(__file__).with_name("prose")


def sections(name: str) -> list[str]:
    """The text that each ``recorded`` cell of a notebook should have."""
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
    sentence = next(paragraph for paragraph in texts[0].split("\n\n") if not paragraph.startswith("#"))
    record = rk.recorded(name).run
    write_info(record.folder, record.info | {"finding": " ".join(sentence.replace("**", "").split())})
