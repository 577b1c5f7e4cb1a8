"""Laying a plotly figure out again for a journal's page: its width, one size of type, stacked panels and no title.

Figures are plain dictionaries here, as in their JSON. Lengths are in CSS pixels, 96 to the inch.
"""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ridekit.plots.style import HEIGHT, WIDTH

Json = dict[str, Any]

SCREEN_FONT_PX = 14
LETTER = 0.52  # the mean width of a letter, as a share of the type's size
LINE = 1.3
PANEL_LETTERS = 34  # a narrower panel has no room for its ticks and titles
PANEL_SHAPE = 0.5  # height over width
TALLEST_PX = 800  # about 210 mm, which leaves a page room for the legend and a caption


@dataclass(frozen=True)
class Page:
    width_px: float
    font_px: float

    @property
    def line_px(self) -> float:
        return LINE * self.font_px


@dataclass
class Panel:
    """The names of a pair of axes, such as ``x2`` and ``y2``, with their settings and their heading."""

    x_name: str
    y_name: str
    x: Json
    y: Json
    heading: Json | None = None


def refit(figure: Json, page: Page, *, extra_lines: int = 0) -> tuple[Json, float]:
    """A copy of `figure` for `page`, and the height that its plotting area should have.

    `extra_lines` of type make room between panels and round labels. The margins grow by themselves to hold the ticks
    and the legend, so only the drawn figure can tell its whole height.
    """
    figure = copy.deepcopy(figure)
    layout = figure.setdefault("layout", {})
    old_width, old_height = _plotting_area(layout)
    _scale_marks(figure, page.font_px / SCREEN_FONT_PX)
    _set_frame(layout, page)
    for name, part in _parts(figure):
        if name in ("title", "legend"):  # plotly would make titles larger
            part.setdefault("font", {})["size"] = page.font_px
    _free_labels(figure, round(min(extra_lines, 2) * page.font_px))
    panels = _panels(layout)
    if any(panel.heading for panel in panels) or len({tuple(_domain(panel.x)) for panel in panels}) > 1:
        height = _arrange(layout, panels, page, extra_lines)
    elif any("scaleanchor" in axis for panel in panels for axis in (panel.x, panel.y)):
        height = page.width_px * old_height / old_width
    elif len(panels) > 1 or _has_rows_of_text(figure):
        tightest = old_height * page.font_px / SCREEN_FONT_PX  # its rows were sized for their labels
        height = max(tightest, min(1.15 * tightest, TALLEST_PX)) * (1 + extra_lines / 10)
    elif "scene" in layout:
        height = 0.5 * page.width_px
        _step_back(layout["scene"])
    else:
        height = min(0.6 * page.width_px, 22 * page.font_px) + extra_lines * page.line_px
    _wrap_texts(layout, panels, page, height, extra_lines)
    layout["height"] = round(height + 8 * page.line_px)
    return figure, height


def _plotting_area(layout: Json) -> tuple[float, float]:
    margin = {"l": 60, "r": 24, "t": 56, "b": 50} | layout.get("margin", {})
    width = (layout.get("width") or WIDTH) - margin["l"] - margin["r"]
    return width, (layout.get("height") or HEIGHT) - margin["t"] - margin["b"]


def _parts(part: Any, name: str = "") -> Iterator[tuple[str, Json]]:
    """Every dictionary inside `part`, with the key that it stands under."""
    if isinstance(part, dict):
        yield name, part
        for key, inner in list(part.items()):
            yield from _parts(inner, key)
    elif isinstance(part, list) and part and isinstance(part[0], dict):
        for inner in part:
            yield from _parts(inner, name)


def _scale_marks(figure: Json, scale: float) -> None:
    """Markers and lines shrink with the type, and every text takes the figure's one size."""
    for trace in figure.get("data", []):
        if trace.get("type", "scatter").startswith("scatter"):
            trace.setdefault("marker", {}).setdefault("size", 6)
            trace.setdefault("line", {}).setdefault("width", 2)
    for name, part in _parts(figure):
        if name.endswith("font"):
            part.pop("size", None)
        elif name == "annotations":
            part |= {key: part[key] * scale for key in ("xshift", "yshift") if key in part}
        elif name == "colorbar":
            part |= {"thickness": 12 * scale, "xpad": 4}
        elif name == "marker" and isinstance(part.get("size"), int | float):
            part["size"] *= scale
        elif name == "line" and isinstance(part.get("width"), int | float):
            part["width"] *= scale


def _set_frame(layout: Json, page: Page) -> None:
    for key in ("title", "updatemenus", "sliders"):
        layout.pop(key, None)
    edge = round(page.font_px / 2)
    layout |= {"width": round(page.width_px), "margin": {"l": edge, "r": 2 * edge, "t": edge, "b": edge}}
    layout.setdefault("font", {})["size"] = page.font_px
    below = {"orientation": "h", "xref": "container", "x": 0, "xanchor": "left", "maxheight": 1, "tracegroupgap": 0}
    legend = layout.setdefault("legend", {})
    legend |= below | {"yref": "container", "y": 0, "yanchor": "bottom"}
    for name in {"xaxis", "yaxis", *filter(re.compile(r"[xy]axis\d*").fullmatch, layout)}:
        axis = layout.setdefault(name, {})
        axis |= {"automargin": True, "ticklen": 3}
        axis.setdefault("title", {})["standoff"] = edge


def _free_labels(figure: Json, room_px: int) -> None:
    """Let the labels of points reach past the axes, into margins that are wider by `room_px`."""
    traces = [trace for trace in figure.get("data", []) if trace.get("type", "scatter") == "scatter"]
    labelled = [trace for trace in traces if "text" in trace.get("mode", "")]
    for trace in labelled:
        trace["cliponaxis"] = False
    if labelled or any(note.get("xref") != "paper" for note in figure["layout"].get("annotations", [])):
        for side in "lrtb":
            figure["layout"]["margin"][side] += room_px


def _step_back(scene: Json) -> None:
    """A 3D scene has no margins that grow, so its labels need the camera farther away."""
    camera = scene.setdefault("camera", {})
    camera["eye"] = {axis: 1.25 * camera.get("eye", {}).get(axis, 1.25) for axis in "xyz"}


def _domain(axis: Json) -> list[float]:
    return axis.get("domain", [0, 1])


def _panels(layout: Json) -> list[Panel]:
    """The panels in reading order, each with the annotation that is centred above it."""
    panels = []
    for key, y in layout.items():
        if re.fullmatch(r"yaxis\d*", key) and "overlaying" not in y:
            x_name = y.get("anchor", "x")
            panels.append(Panel(x_name, key.replace("axis", ""), layout.get(f"xaxis{x_name[1:]}", {}), y))
    for panel in panels:
        centre, top = sum(_domain(panel.x)) / 2, _domain(panel.y)[1]
        for note in _paper_notes(layout):
            if abs(note.get("x", 0) - centre) < 1e-3 and abs(note.get("y", 0) - top) < 1e-3:
                panel.heading = note
    return sorted(panels, key=lambda panel: (-round(_domain(panel.y)[1], 3), _domain(panel.x)[0]))


def _paper_notes(layout: Json) -> list[Json]:
    return [note for note in layout.get("annotations", []) if note.get("xref") == note.get("yref") == "paper"]


def _arrange(layout: Json, panels: list[Panel], page: Page, extra_lines: int) -> float:
    """Put the panels in as many columns as have room, each with its own ticks and titles. Returns their height."""
    had = len({tuple(_domain(panel.x)) for panel in panels})
    columns = max(1, min(had, int(page.width_px / (PANEL_LETTERS * LETTER * page.font_px))))
    rows = -(-len(panels) // columns)
    shared_scale = all(panel.y.get("showticklabels") is False for panel in panels[1:columns]) and columns == had
    gap_x = (2 if shared_scale else 6) * page.font_px / page.width_px
    width = (1 - gap_x * (columns - 1)) / columns
    headings = [panel.heading for panel in panels if panel.heading]
    for heading in headings:
        heading["text"] = wrap(heading.get("text", ""), width * (page.width_px - 4 * page.font_px), page)
    heading_px = max((_lines(heading["text"]) for heading in headings), default=0) * page.line_px
    gap_px = heading_px + (3.2 + extra_lines) * page.line_px
    panel_px = max(PANEL_SHAPE * width * page.width_px, 10 * page.font_px)
    panel_px = max(min(panel_px, (TALLEST_PX - gap_px * rows) / rows), 6 * page.font_px)
    total_px = rows * panel_px + (rows - 1) * gap_px
    layout["margin"]["t"] += round(heading_px)
    for number, panel in enumerate(panels):
        row, column = divmod(number, columns)
        left, top = column * (width + gap_x), 1 - row * (panel_px + gap_px) / total_px
        if panel.y.get("showticklabels") is False and not (shared_scale and column):
            panel.y["showticklabels"] = True
            panel.y["title"] = copy.deepcopy(panels[number - number % had].y["title"])
        panel.x |= {"domain": [left, min(left + width, 1)], "showticklabels": True}
        panel.y["domain"] = [max(top - panel_px / total_px, 0), top]
        if panel.heading:
            panel.heading |= {"xref": f"{panel.x_name} domain", "x": 0.5, "yref": f"{panel.y_name} domain", "y": 1}
    return total_px


def _has_rows_of_text(figure: Json) -> bool:
    named_rows = len(figure["layout"]["yaxis"].get("ticktext", [])) > 8
    return named_rows or any(trace.get("orientation") == "h" for trace in figure.get("data", []))


def _wrap_texts(layout: Json, panels: list[Panel], page: Page, height_px: float, extra_lines: int) -> None:
    for panel in panels:
        for axis, whole_px in [(panel.x, page.width_px - 4 * page.font_px), (panel.y, height_px)]:
            start, end = _domain(axis)
            if axis.get("title", {}).get("text"):
                axis["title"]["text"] = wrap(axis["title"]["text"], (end - start) * whole_px + page.font_px, page)
    for note in _paper_notes(layout):
        note["text"] = wrap(note.get("text", ""), page.width_px - 3 * page.font_px, page)
        note.setdefault("align", note.get("xanchor", "center").replace("auto", "center"))
        room_px = round(_lines(note["text"]) * page.line_px + abs(note.get("yshift", 0)) + 4)
        if note.get("y", 0.5) <= 0:
            layout["margin"]["b"] = max(layout["margin"]["b"], room_px + round(page.line_px * (3 + extra_lines)))
        elif note.get("y", 0.5) >= 1:
            layout["margin"]["t"] = max(layout["margin"]["t"], room_px)


def wrap(text: str, width_px: float, page: Page) -> str:
    """`text` with line breaks that keep it within about `width_px`. Tags such as ``<b>`` take no room."""
    most = width_px / (LETTER * page.font_px)
    lines = []
    for paragraph in text.split("<br>"):
        line = ""
        for word in re.findall(r"(?:<[^>]*>|\S)+", paragraph):
            if line and len(re.sub(r"<[^>]*>", "", f"{line} {word}")) > most:
                lines.append(line)
                line = ""
            line = f"{line} {word}".lstrip()
        lines.append(line)
    return "<br>".join(lines)


def _lines(text: str) -> int:
    return text.count("<br>") + 1
