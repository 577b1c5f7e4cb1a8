"""``report.html``: an executed notebook as one page that opens with the findings and needs no network."""

import copy
import json
import re
from html import escape
from typing import Any

from nbconvert import HTMLExporter
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from plotly.io.json import to_json_plotly

from ridekit.plots.viewer import script
from ridekit.workbook import markup
from ridekit.workbook.catalog import Job
from ridekit.workbook.claims import in_words
from ridekit.workbook.findings import HEADINGS, headlines
from ridekit.workbook.pictures import PLOTLY, figure_outputs
from ridekit.workbook.prose import Equations, without_html, without_local_links
from ridekit.workbook.stored import StoredRun

THIS_RUN = "RIDEKITTHISRUN"
CLAIMS_SHOWN = 6
TEMPLATE = """{% extends 'classic/base.html.j2' %}
{% block input_group %}
<details class="code"><summary>{{ cell.metadata.summary | e }}</summary>{{ super() }}</details>
{% endblock input_group %}"""
SWITCH = """<label><input type="checkbox" id="show-code" autocomplete="off"
onchange="document.querySelectorAll('details.code').forEach(code => code.open = this.checked)"> Show all code</label>"""
STYLE = """
pre { font-size: 13px; line-height: 1.4; margin: 0; overflow-x: auto }
math[display=block] { margin: .8em 0; overflow-x: auto; overflow-y: hidden }
details.code summary { color: #6a6a6a; font-size: 12px; cursor: pointer }
.input_area { background: #f6f6f6; border-left: 3px solid #0072b2; padding: .6em .8em; margin: .4em 0 .8em }
.output_area { overflow-x: auto; margin: .6em 0 }
.prompt, .anchor-link { display: none }
.k, .kn, .kc, .ow { color: #0072b2 } .c1, .sd { color: #6a6a6a } .s1, .s2, .sa, .si { color: #a34700 }
nav { font-size: 13px; line-height: 1.3 } nav summary { cursor: pointer; font-weight: bold; margin: .5em 0 }
nav a { display: block; margin: .35em 0; text-decoration: none } nav a.h3 { margin-left: 1em; color: #555 }
@media (min-width: 1100px) {
  body { margin-left: max(240px, calc(50% - 400px)) }
  nav { position: fixed; top: 0; bottom: 0; left: 0; width: 200px; padding: 1.5em; overflow-y: auto }
}
@media print { nav, details.code:not([open]) { display: none } }
"""


def write_report(notebook: NotebookNode, run: StoredRun, job: Job) -> None:
    """Write `notebook` to the folder of `run`, with its code folded, its figures live and plotly's script inside."""
    notebook, equations = copy.deepcopy(notebook), Equations()
    for number, output in enumerate(list(figure_outputs(notebook))):
        output.data = NotebookNode({"text/html": _live(output.data[PLOTLY], f"figure-{number}")})
    with_figure = _place_this_run(notebook, run)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = equations.take_out(without_local_links(cell.source))
        elif cell.cell_type == "code":
            cell.metadata["summary"] = _summary(cell)
            for data in (output.data for output in cell.outputs if "text/markdown" in output.get("data", {})):
                data["text/markdown"] = without_html(without_local_links(data["text/markdown"]))
    exporter = HTMLExporter(template_name="basic", raw_template=TEMPLATE, embed_images=True)
    body, _ = exporter.from_notebook_node(notebook, {"metadata": {"path": str(job.modules or job.notebook.parent)}})
    body, contents = _with_contents(body)
    body = body.replace(f"<p>{THIS_RUN}</p>", _this_run(run, job.parameters, with_figure=with_figure), 1)
    head = f"<style>{STYLE}</style><script>{script()}</script>"
    page = markup.page(f"ridekit: {job.name}", equations.put_in(f"{contents}<main>{body}</main>"), head=head)
    (run.folder / "report.html").write_text(page, encoding="utf-8")


def _live(figure: dict[str, Any], id: str) -> str:
    meta = figure.get("layout", {}).get("meta")
    if isinstance(meta, dict) and "playback" in meta:
        return f'<div id="{id}"></div><script>new Viewer(window["{id}"]).show({to_json_plotly(figure)})</script>'
    figure = {**figure, "config": figure.get("config", {}) | {"displaylogo": False, "showSendToCloud": False}}
    return f'<div id="{id}"></div><script>Plotly.newPlot("{id}", {to_json_plotly(figure)})</script>'  # escapes < and >


def _summary(cell: NotebookNode) -> str:
    if {"parameters", "injected-parameters"} & set(cell.metadata.get("tags", [])):
        return "parameters" if "parameters" in cell.metadata["tags"] else "parameters set for this run"
    defined = re.findall(r"^(?:def|class) (\w+)", cell.source, re.M)
    return f"code: {', '.join(defined)}" if defined else "code"


def _place_this_run(notebook: NotebookNode, run: StoredRun) -> bool:
    """Add the section "This run", and say whether it leads the page.

    It stands below the title, unless the data is synthetic and the notebook opens with findings on the real data.
    """
    cells, section = notebook.cells, new_markdown_cell(f"## This run\n\n{THIS_RUN}")
    start = next((at for at, cell in enumerate(cells) if "parameters" in cell.metadata.get("tags", [])), 0)
    opening = [at for at, cell in enumerate(cells[:start]) if cell.get("outputs")]
    if opening and run.info["data"] == "demo":
        cells.insert(opening[-1] + 1, section)
        return False
    if cells and cells[0].cell_type == "markdown":
        cells[0].source, heading, rest = cells[0].source.partition("\n## ")
        cells[1:1] = [section, new_markdown_cell(heading + rest)]
    else:
        cells.insert(0, section)
    return True


def _this_run(run: StoredRun, given: dict[str, Any], *, with_figure: bool) -> str:
    settings = ", ".join(f"{name} = {value}" for name, value in given.items() if name != "data")
    words = f"It ran on {markup.DATA[run.info['data']]}" + (f", with {settings}." if settings else ".")
    html = f"<p>{escape(words)}"
    if len(run.claims):
        html += f" Its {markup.Link('claims', 'claims.csv')}: {markup.tally(run)}."
    html += "</p>"
    if "summary" in run.info["tables"] and list(run.tables["summary"]) == ["summary"]:
        html += "".join(f"<p>{escape(str(sentence))}</p>" for sentence in run.tables["summary"]["summary"])
    if len(leading := headlines(run)):
        html += markup.table(HEADINGS, leading.to_numpy())
    elif len(run.claims):
        judged_first = run.claims.sort_values("verdict", key=lambda verdict: verdict == "untested", kind="stable")
        rows = [
            [claim.claim, in_words(claim.paper, claim.unit), in_words(claim.ours, claim.unit), claim.verdict]
            for claim in judged_first.head(CLAIMS_SHOWN).itertuples()
        ]
        html += markup.table(HEADINGS[:4], rows)
    if with_figure and (name := _headline_figure(run)):
        html += _live(json.loads((run.folder / "figures" / f"{name}.json").read_text("utf-8")), "headline")
    return html


def _headline_figure(run: StoredRun) -> str | None:
    """The headline claims under their readings, or else the first chart of aggregates, or else the first figure."""
    figures = run.info["figures"]
    return max(
        figures, key=lambda name: (name == "headline_readings", bool(figures[name].get("aggregates"))), default=None
    )


def _with_contents(body: str) -> tuple[str, str]:
    """`body` with a unique anchor in each heading, and the bar that lists them, with the switch for the code."""
    links: list[str] = []

    def anchored(heading: re.Match[str]) -> str:
        id, words = f"section-{len(links) + 1}", re.sub(r"<[^>]*>|¶|&#182;", "", heading[3])
        links.append(f'<a class="{heading[1]}" href="#{id}">{words}</a>')
        return f'<{heading[1]}{heading[2]}><span id="{id}"></span>{heading[3]}</{heading[1]}>'

    body = re.sub(r"<(h[23])( [^>]*)>(.*?)</\1>", anchored, body, flags=re.S)
    opened = '<script>document.querySelector("nav details").open = innerWidth >= 1100</script>'
    return body, f"<nav>{SWITCH}<details open><summary>Contents</summary>{''.join(links)}</details></nav>{opened}"
