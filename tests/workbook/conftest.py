import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

PARAMETERS = """\
data: str = "demo"  # the input (one of demo, paper)
seed: int = 0  # seeds every draw (0 or more)
out_dir: str = None  # folder for the results
cars: int = None  # cars on the road (1 to 100)
share: float = 0.5  # share of riders (above 0, up to 1)
label: str = "a"  # any text
sizes: list[int] = [1, 2]  # pool sizes (1 or more)
trips: str | None = None  # your own trips
columns: dict[str, str] | None = None  # your column names
dayfirst: bool | None = None  # whether dates start with the day"""
START = """\
import pandas as pd
import ridekit as rk
run = rk.start("toy", globals())
run.claim("cars", "Ten cars", source="Table 1", paper=10, ours=cars or 10, rule=rk.rules.size, example=True)
run.claim("fast", "Fast", source="Figure 1", paper=2, ours=3, rule=rk.rules.speed_up, timing=True)
run.table(pd.DataFrame({"label": [label], "seed": [seed]}), "labels")
run.keep(served_share=(cars or 10) / 100 + seed / 1000)"""


def as_cell(cell):
    """Source, or source and its tags."""
    source, *tags = [cell] if isinstance(cell, str) else cell
    return new_code_cell(source, metadata={"tags": tags})


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Write a small notebook with extra `cells` to ./notebooks, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notebooks").mkdir()

    def write(*cells, name="toy"):
        parameters = new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]})
        notebook = new_notebook(cells=[new_markdown_cell("# Toy"), parameters, *map(as_cell, [START, *cells])])
        path = tmp_path / "notebooks" / f"{name}.ipynb"
        nbformat.write(notebook, path)
        return path

    return write
