"""Which figures a recorded run may keep as JSON, from which every value can be read back."""

from typing import Any

SUMMARY_TRACES = {"scatter", "bar", "heatmap"}
"""A box, violin or histogram carries its raw values, and other kinds are maps or pictures."""
MOST_VALUES = 400


def why_individual(figure: dict[str, Any]) -> str:
    """Why `figure` may show single trips, fixes or people, or nothing.

    This catches a slip in a notebook that marks a figure with ``aggregates=True``. It cannot prove the mark right.
    """
    layout = figure.get("layout", {})
    if layout.get("images") or figure.get("frames"):
        return "it holds an image or an animation"
    if any(axis.get("scaleanchor") for name, axis in layout.items() if name[1:5] == "axis"):
        return "it has equal axes, as a map has"
    for trace in figure.get("data", []):
        kind = trace.get("type", "scatter")
        if kind not in SUMMARY_TRACES:
            return f"it has a {kind} trace, which may carry raw values"
        if "ids" in trace:
            return "its marks have ids"
        if max(_count(trace.get(axis, [])) for axis in "xy") > MOST_VALUES:
            return f"one of its traces has over {MOST_VALUES} marks"
    return ""


def _count(values: Any) -> int:
    if isinstance(values, dict):  # a typed array, such as f8, in base64
        return len(values["bdata"].rstrip("=")) * 3 // 4 // int(values["dtype"][1])
    return len(values)
