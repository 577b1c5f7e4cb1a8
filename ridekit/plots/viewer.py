"""The script that shows figures in a browser, with no network."""

from pathlib import Path

from plotly.offline import get_plotlyjs


def script() -> str:
    """plotly.js, and after it viewer.js."""
    return f"{get_plotlyjs()};\n{Path(__file__).with_suffix('.js').read_text('utf-8')}"
