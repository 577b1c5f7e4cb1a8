"""``report.html``, an executed notebook as one page that needs no network, and ``index.html``, which lists them.

A report gets passed on. So from the user's own data it holds aggregates alone, and the rest goes to ``details.html``.
"""

import copy
import json
import mimetypes
import os
import re
from base64 import b64encode
from contextlib import suppress
from html import escape, unescape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import jinja2
import pandas as pd
from latex2mathml.converter import convert
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_output, new_raw_cell
from plotly.io.json import to_json_plotly

from ridekit.plots.viewer import script
from ridekit.workbook.catalog import Job
from ridekit.workbook.files import write_whole
from ridekit.workbook.findings import headlines, records_behind, tally
from ridekit.workbook.parameters import in_public
from ridekit.workbook.pictures import PLOTLY, figure_outputs
from ridekit.workbook.stored import StoredRun, load_run
from ridekit.workbook.typeset import to_html

TEMPLATES = Path(__file__).with_name("templates")
GENERATOR = b'<meta name="generator" content="ridekit">'
ELSEWHERE = '<p class="aside">What may show single trips or people is in <a href="details.html">details.html</a>.</p>'

_pages = jinja2.Environment(loader=jinja2.FileSystemLoader(TEMPLATES), autoescape=True)
_pages.filters |= {"table": to_html, "headlines": headlines, "tally": tally}


class Prose(IPythonRenderer):
    """Markdown with its equations as MathML, which browsers draw by themselves. It lists the headings that it meets."""

    def __init__(self, folder: Path, *, trusted: bool) -> None:
        super().__init__(escape=not trusted, embed_images=trusted, path=str(folder))
        self.trusted = trusted
        self.contents: list[tuple[int, str]] = []

    def heading(self, text: str, level: int, **_: Any) -> str:
        self.contents.append((level, unescape(re.sub("<[^>]*>", "", text))))
        return f'<h{level} id="section-{len(self.contents)}">{text}</h{level}>'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        """Links into the workbook's folders lead nowhere from a run folder, so only their words stay."""
        return super().link(text, url, title) if url.startswith("http") else text

    def image(self, text: str, url: str, title: str | None = None) -> str:
        """A picture on disk goes into the page. nbconvert embeds none from ``../figures``, where ours are."""
        if not self.trusted:
            return text
        file, kind = Path(self.path, unquote(url)), mimetypes.guess_type(url)[0] or ""
        if kind.startswith("image/") and os.path.isfile(file):
            url = f"data:{kind};base64,{b64encode(file.read_bytes()).decode()}"
        return super().image(text, url, title) if url.startswith(("http", "data:", "attachment:")) else text

    def inline_math(self, body: str, display: str = "inline") -> str:
        tex = re.sub(r"\\tag\{([^}]*)\}", r"\\qquad\\text{(\1)}", body).replace("{aligned}", "{align*}")
        with suppress(Exception):  # its errors have no common class
            if self.trusted:
                return convert(tex, display=display)
        return f"<code>{escape(body)}</code>"

    def block_math(self, body: str) -> str:
        return f'<div class="scaled">{self.inline_math(body, "block")}</div>'

    def markdown(self, source: str, attachments: dict[str, dict[str, str]] | None = None) -> str:
        self.attachments = attachments or {}
        return MarkdownWithMath(renderer=self).render(source)


def write_report(notebook: NotebookNode, run: StoredRun, job: Job, *, index: bool = False) -> None:
    """Write `notebook` to the folder of `run`, with its code folded, its figures live and plotly's script inside."""
    cells = [copy.deepcopy(cell) for cell in notebook.cells if _belongs(cell, run)]
    for cell in cells:
        cell.outputs = [output for output in cell.get("outputs", []) if _belongs_in(cell, output)]
    silent = [cell.cell_type == "code" and not cell.outputs for cell in cells[1:]] + [False]
    cells = [cell for cell, to_nothing in zip(cells, silent) if not (to_nothing and "leads-on" in _tags(cell))]
    public, pages = copy.deepcopy(cells), {}
    for cell in public if run.info["data"] == "own" else []:
        kept = [output for output in cell.outputs if _is_aggregate(cell, output, run)]
        if len(kept) < len(cell.outputs):
            cell.outputs = [*kept, new_output("display_data", {"text/html": ELSEWHERE})]
    if has_details := public != cells:
        pages["details.html"] = _page(cells, run, job, is_details=True)
    pages["report.html"] = _page(public, run, job, has_details=has_details, index=index)
    write_whole(run.folder, pages)


def _tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def _meta(output: NotebookNode) -> dict[str, Any]:
    meta = output.get("data", {}).get(PLOTLY, {}).get("layout", {}).get("meta")
    return meta if isinstance(meta, dict) else {}


def _belongs(cell: NotebookNode, run: StoredRun) -> bool:
    if "lab" in _tags(cell):
        return cell.cell_type == "code"
    is_other_run = "recorded" in _tags(cell) and run.info["data"] != "demo"
    return not is_other_run and "injected-parameters" not in _tags(cell)


def _belongs_in(cell: NotebookNode, output: NotebookNode) -> bool:
    if "lab" in _tags(cell):
        return "playback" in _meta(output)
    return output.get("metadata", {}).get("ridekit") != "at_the_top"


def _is_aggregate(cell: NotebookNode, output: NotebookNode, run: StoredRun) -> bool:
    """Only what the notebook has marked so."""
    if output.get("name") == "stderr" or output.get("metadata", {}).get("ridekit") == "individual":
        return False
    name = _meta(output).get("name", "")
    return "aggregate" in _tags(cell) or (name in run.info["figures"] and run.may_show("figures", name))


def _page(cells: list[NotebookNode], run: StoredRun, job: Job, **kind: bool) -> str:
    """The section "This run" stands below the title, and on the demo city below the recorded findings."""
    notebook = NotebookNode(cells=list(cells), metadata={}, nbformat=4, nbformat_minor=4)
    for output in list(figure_outputs(notebook)):
        output.data = NotebookNode({"text/html": _live(output.data[PLOTLY])})
    start = 1 if cells and cells[0].cell_type == "markdown" else 0
    if after_findings := any("recorded" in _tags(cell) for cell in cells[start : start + 1]):
        start += 1
    this_run = _pages.get_template("this_run.html.j2").render(
        run=run,
        settings=in_public({name: value for name, value in job.parameters.items() if name != "data"}),
        figure="" if after_findings else _headline_figure(run),
    )
    notebook.cells[start:start] = [new_markdown_cell("## This run"), new_raw_cell(this_run)]
    if inputs := _pages.get_template("inputs.html.j2").render(run=run, left_out=_left_out(run)).strip():
        notebook.cells[start + 2 : start + 2] = [new_markdown_cell("### What was read"), new_raw_cell(inputs)]

    folder = job.modules or job.notebook.parent
    prose = Prose(folder, trusted=True)
    # Markdown that a cell puts out may quote the user's names and values, so no tag or image comes of it.
    filters = {"prose": prose.markdown, "quoted": Prose(folder, trusted=False).markdown, "defined": _defined}
    exporter = HTMLExporter(template_name="basic", template_file=str(TEMPLATES / "cells.html.j2"), filters=filters)
    body, _ = exporter.from_notebook_node(notebook)
    page = _pages.get_template("report.html.j2")
    return page.render(name=job.name, body=body, contents=prose.contents, script=script(), **kind)


def _live(figure: dict[str, Any]) -> str:
    shown = to_json_plotly({"data": figure.get("data", []), "layout": figure["layout"]})  # escapes < and >
    return f'<div class="figure scaled"></div><script>showInReport(document.currentScript, {shown})</script>'


def _defined(source: str) -> str:
    return ", ".join(re.findall(r"^(?:def|class) (\w+)", source, re.M))


def _headline_figure(run: StoredRun) -> str:
    """The headline claims under their readings, the fleet's answer, or else the first chart of aggregates."""
    names = [name for name, about in run.info["figures"].items() if about.get("aggregates") and about["publish"]]
    name = max(names, key=lambda name: name in ("headline_readings", "served"), default=None)
    return _live(json.loads((run.folder / "figures" / f"{name}.json").read_bytes())) if name else ""


def _left_out(run: StoredRun) -> pd.DataFrame | None:
    if "rejected" not in run.info["tables"]:
        return None
    return run.tables["rejected"].value_counts(["input", "reason"]).reset_index(name="rows")


def may_write_index(out: Path) -> bool:
    """Unless the user keeps an ``index.html`` of their own there."""
    return not (out / "index.html").exists() or GENERATOR in (out / "index.html").read_bytes()


def write_index(out: Path) -> Path:
    """Write ``OUT/index.html``, for earlier runs too."""
    runs = {}
    for report in sorted(
        out.glob("[!.]*/report.html"), key=lambda path: [one.name for one in path.parent.glob("*.ipynb")]
    ):
        with suppress(OSError, ValueError, KeyError):  # another program's folder, or a damaged one
            run = load_run(report.parent)
            tally(run)
            runs[report.parent.name] = run
    page = _pages.get_template("index.html.j2").render(runs=runs, records=records_behind(runs.values()))
    write_whole(out, {"index.html": page})
    return out / "index.html"
