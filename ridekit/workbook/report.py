"""``report.html``: an executed notebook as one page that needs no network."""

import copy
import html
import re
from pathlib import Path

from nbconvert import HTMLExporter
from nbformat import NotebookNode
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from ridekit.workbook.pictures import PLOTLY, figure_outputs

STYLE = """
body { font: 16px/1.55 Helvetica, Arial, sans-serif; color: #222; max-width: 980px; margin: 2em auto; padding: 0 1em }
p, li { max-width: 46em }
img { max-width: 100%; height: auto }
pre { font-size: 13px; line-height: 1.4; margin: 0; overflow-x: auto }
table { border-collapse: collapse; border: 0; font-size: 13px; margin: .5em 0 }
th, td { border: 0; border-bottom: 1px solid #ddd; padding: .25em .6em; vertical-align: top }
.input_area { background: #f6f6f6; border-left: 3px solid #0072b2; padding: .6em .8em; margin: .8em 0 }
.output_area { overflow-x: auto; margin: .6em 0 }
.prompt, .anchor-link { display: none }
.k, .kn, .kc, .ow { color: #0072b2 } .c1, .sd { color: #6a6a6a } .s1, .s2, .sa, .si { color: #a34700 }
"""


def write_report(notebook: NotebookNode, path: Path, title: str) -> None:
    """Write `notebook` with its figures live, and plotly's script inside the page."""
    notebook = copy.deepcopy(notebook)
    for number, output in enumerate(list(figure_outputs(notebook))):
        figure = {**output.data[PLOTLY], "config": {"displaylogo": False}}
        draw = f'Plotly.newPlot("figure-{number}", {to_json_plotly(figure)})'  # escapes <, > and /
        output.data = NotebookNode({"text/html": f'<div id="figure-{number}"></div><script>{draw}</script>'})
    for cell in notebook.cells:
        if cell.cell_type == "markdown":  # links into the workbook's folders lead nowhere from a run folder
            cell.source = re.sub(r"(?<!!)\[([^\]]+)\]\((?!https?:|#)[^)]+\)", r"\1", cell.source)
    body, _ = HTMLExporter(template_name="basic").from_notebook_node(notebook)
    head = f'<meta charset="utf-8"><title>{html.escape(title)}</title><style>{STYLE}</style>'
    page = (
        f'<!DOCTYPE html><html lang="en"><head>{head}<script>{get_plotlyjs()}</script></head><body>{body}</body></html>'
    )
    path.write_text(page, encoding="utf-8")
