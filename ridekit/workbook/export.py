"""``ridekit export``: a run's figures as PDF and SVG at a journal's size, and its tables as LaTeX."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from html import unescape
from itertools import combinations
from pathlib import Path
from typing import Any

import plotly.graph_objects as go

from ridekit.checks import InputError, check_choice, check_range, did_you_mean
from ridekit.workbook.browser import Browser, NotDrawn
from ridekit.workbook.files import check_ours, put_files
from ridekit.workbook.refit import Json, Page, refit
from ridekit.workbook.stored import StoredRun, load_run, recorded_runs
from ridekit.workbook.typeset import LATEX_ROWS, latex, to_latex

PX_A_MM, PX_A_PT = 96 / 25.4, 96 / 72
MOST_EXTRA_LINES = 5
PAGE_HEIGHT_MM = 250
PROOF_ROWS = 40  # a longer table does not fit on a page
COLUMN_MM = 89

_MEASURE = """() => {
    const box = node => ["left", "top", "right", "bottom"].map(side => node.getBoundingClientRect()[side]);
    const texts = [...document.querySelectorAll("body > svg text")].filter(node => node.textContent.trim());
    const plots = [...document.querySelectorAll("body > svg clipPath.axesclip rect")];
    const slanted = node => /rotate\\((?!-?(0|90)\\b)/.test(node.getAttribute("transform") || "");
    return {
        texts: texts.map(node => ({text: node.textContent, box: box(node), slanted: slanted(node)})),
        rows: plots.map(node => [node.y.baseVal.value, node.height.baseVal.value]).filter(([top]) => top > 0),
    };
}"""


def find_run(name: str) -> StoredRun:
    """A run folder, the report of a sweep, or by its name a recorded run."""
    records, folder = recorded_runs(), Path(name).expanduser()
    if (folder / "sweep.csv").is_file():
        return load_run(folder / "scenarios")
    if name in records and not (folder / "run.json").is_file():
        return records[name]
    if not folder.exists():
        raise InputError(
            f"There is no run {name!r}. Give a run folder, such as runs/sharek, or one of the recorded runs "
            f"{', '.join(records)}.{did_you_mean(name, records)}"
        )
    return load_run(folder)


def export_run(run: StoredRun, out: Path, *, width_mm: float, font_pt: float, include: Sequence[str] = ()) -> list[str]:
    """Write the figures and tables of `run` to `out`, with ``proof.tex`` to see them on a page. Returns remarks.

    Those that may show single trips or people of the user's data stay behind, unless `include` names them.
    """
    for name in include:
        check_choice("--include", name, [*run.figures, *run.tables])
    figures = {name: one for name, one in run.figures.items() if name in include or run.may_show("figures", name)}
    short = {name: table for name, table in run.tables.items() if 0 < len(table) <= LATEX_ROWS or name in include}
    tables = {name: table for name, table in short.items() if name in include or run.may_show("tables", name)}
    files: dict[str, bytes | str] = {f"tables/{name}.tex": to_latex(table) for name, table in tables.items()}
    columns = {name: len(table.columns) for name, table in tables.items() if len(table) <= PROOF_ROWS}
    files["proof.tex"] = _proof(figures, columns, width_mm)
    remarks = _export(figures, files, out, width_mm, font_pt)
    if private := [name for name in run.figures if name not in figures] + [
        name for name in short if name not in tables
    ]:
        remarks.append(
            f"Left out, as they may show single trips or people: {', '.join(private)}. --include NAME adds one."
        )
    if absent := [name for name in run.info["figures"] if name not in run.figures]:
        remarks.append(
            f"Left out, as a record has only their pictures: {', '.join(absent)}. Run the notebook for those."
        )
    return remarks


def export_figures(
    figures: Mapping[str, go.Figure], out: str | Path, *, width_mm: float = COLUMN_MM, font_pt: float = 8
) -> list[str]:
    """Write ``OUT/NAME.pdf`` and ``OUT/NAME.svg``, `width_mm` wide, with no title and all text at `font_pt`.

    Returns a remark for each figure in which some text still collides or is cut off, or that is too tall.
    """
    return _export(figures, {}, Path(out), width_mm, font_pt)


def _export(
    figures: Mapping[str, go.Figure], files: dict[str, bytes | str], out: Path, width_mm: float, font_pt: float
) -> list[str]:
    check_range("The width in mm", width_mm, 30, 1000)
    check_range("The font size in points", font_pt, 4, 36)
    check_ours(out, [*files, *(f"{name}.{kind}" for name in figures for kind in ("pdf", "svg"))])
    page, remarks = Page(width_mm * PX_A_MM, font_pt * PX_A_PT), []
    with Browser() as browser:
        for name, figure in figures.items():
            try:
                fitted, faults = _fit(json.loads(figure.to_json()), page, browser)
                drawn = browser.draw(fitted, ["pdf", "svg"])
            except NotDrawn as error:
                raise InputError(f"{name} could not be exported. {error}") from None
            files[f"{name}.pdf"] = drawn["pdf"]
            files[f"{name}.svg"] = _in_millimetres(drawn["svg"], fitted["layout"], width_mm)
            if faults:
                first = list(dict.fromkeys(faults))[:3]
                remarks.append(f"{name}: {'; '.join(first)}. A greater width or smaller type would help.")
            if (height_mm := fitted["layout"]["height"] / PX_A_MM) > PAGE_HEIGHT_MM:
                remarks.append(f"{name} is {height_mm:.0f} mm tall, more than most pages hold. Try smaller type.")
    put_files(out, files)
    return remarks


def _fit(figure: Json, page: Page, browser: Browser) -> tuple[Json, list[str]]:
    """The tightest layout in which no text collides, or else the one with the fewest faults, and those faults."""
    tries = []
    for extra_lines in range(MOST_EXTRA_LINES + 1):
        fitted, plot_px = refit(figure, page, extra_lines=extra_lines)
        for tries_left in (2, 1, 0):  # the margins depend a little on the height
            browser.draw(fitted, [])
            seen = browser.call(_MEASURE)
            short_px = round(plot_px - _plot_height(seen["rows"])) if seen["rows"] else 0
            if abs(short_px) <= 2 or not tries_left:
                break
            fitted["layout"]["height"] += short_px
        faults = list(_faults(seen["texts"], fitted["layout"]))
        if not faults:
            return fitted, []
        tries.append((fitted, faults))
    return min(tries, key=lambda one: len(one[1]))


def _plot_height(rows: list[list[float]]) -> float:
    return max(top + height for top, height in rows) - min(top for top, _ in rows)


def _faults(texts: list[dict[str, Any]], layout: Json) -> Iterator[str]:
    slack = layout["font"]["size"] / 4  # a text's box is larger than its ink
    for text in texts:
        left, top, right, bottom = text["box"]
        if min(left, top, layout["width"] - right, layout["height"] - bottom) < -slack:
            yield f"{text['text'].strip()!r} is cut off"
    for one, other in combinations(texts, 2):
        a, b = one["box"], other["box"]
        overlap = min(min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1]))
        if overlap > slack and not (one["slanted"] and other["slanted"]):  # slanted ticks share their boxes
            yield f"{one['text'].strip()!r} touches {other['text'].strip()!r}"


def _in_millimetres(svg: bytes, layout: Json, width_mm: float) -> bytes:
    size = f'width="{width_mm:g}mm" height="{width_mm * layout["height"] / layout["width"]:.2f}mm"'
    return re.sub(rb'width="[\d.]+" height="[\d.]+"', size.encode(), svg, count=1)


def _proof(figures: Mapping[str, go.Figure], tables: Mapping[str, int], width_mm: float) -> str:
    """A two-column document of the figures, with their titles as captions, and of `tables`, by their column count."""
    lines = [
        r"\documentclass[twocolumn]{article}",
        rf"\usepackage[a4paper, textwidth={2 * COLUMN_MM + 6}mm, columnsep=5mm, vmargin=18mm]{{geometry}}",
        r"\usepackage{booktabs, graphicx}",
        r"\newcommand{\fitted}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}",
        r"\extrafloats{200}",
        r"\begin{document}",
    ]
    for name, figure in figures.items():
        title = re.sub(r"<[^>]*>", " ", figure.layout.title.text or name)
        body = rf"\fitted{{\includegraphics{{{name}.pdf}}}}\caption{{{latex(unescape(title))}}}"
        lines.append(_float("figure", body, wide=width_mm > COLUMN_MM))
    for name, columns in tables.items():
        body = rf"\caption{{{latex(name)}}}\footnotesize\fitted{{\input{{tables/{name}.tex}}}}"
        lines.append(_float("table", body, wide=columns > 6))
    return "\n".join([*lines, r"\null\end{document}", ""])


def _float(kind: str, body: str, *, wide: bool) -> str:
    kind += "*" if wide else ""
    return rf"\begin{{{kind}}}[tp]\centering{body}\end{{{kind}}}"
