import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from ridekit.workbook import typeset


def rows(monkeypatch, **columns):
    monkeypatch.setattr(typeset, "HEADING_CHARACTERS", 99)
    return [
        line.removesuffix(r" \\")
        for line in typeset.to_latex(pd.DataFrame(columns)).splitlines()
        if line.endswith("\\")
    ]


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"wait_mean_s": [1234.56, 99.1]}, ["Wait mean (s)", "1,235", "99"]),
        ({"km_saved_share": [0.12345, -0.2]}, [r"km saved (\%)", "12.3", "$-$20.0"]),
        ({"wait_min_p90": [2.5, 3.0, np.nan]}, ["Wait p90 (min)", "2.5", "3.0", ""]),
        ({"cars_min": [1], "cars_max": [2]}, ["Cars min & Cars max", "1 & 2"]),
        ({"price_per_km": [1.0]}, ["Price per km", "1"]),
        ({"p": [0.5, 3e-12]}, ["p", "0.5000", r"$3 \times 10^{-12}$"]),
        ({"trip_id": [2**60 + 1], "proven": [True]}, ["Trip id & Proven", f"{2**60 + 1} & yes"]),
    ],
)
def test_headings_are_words_with_units_and_decimals_are_even(monkeypatch, columns, expected):
    assert rows(monkeypatch, **columns) == expected


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no LaTeX on the PATH")
def test_awkward_text_compiles(tmp_path):
    texts = ["[a]", "*b", r"\end{tabular} 5% & $_#^~", "φ ≥ Δ × 2 → é †", "a long note\n\n" * 9]
    table = pd.DataFrame({"a long [heading] & more": texts, "search_us": [np.inf, -np.inf, 0, 1e-9, None]})
    (tmp_path / "t.tex").write_text(typeset.to_latex(table))
    page = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{t}\end{document}"
    (tmp_path / "page.tex").write_text(page)
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "page"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout


def html_rows(table):
    return [[cell.text for cell in row] for row in BeautifulSoup(typeset.to_html(table), "html.parser")("tr")]


def test_html_has_the_same_words_whichever_way_the_table_lies():
    table = pd.DataFrame({"km_saved_share": [0.0481], "wait_mean_s": [61.25]}, index=["R&D <b>"])
    assert html_rows(table) == [["", "km saved (%)", "Wait mean (s)"], ["R&D <b>", "4.81", "61.2"]]
    assert html_rows(table.T) == [["", "R&D <b>"], ["km saved (%)", "4.81"], ["Wait mean (s)", "61.2"]]


def test_a_scenarios_name_stays_as_typed():
    assert html_rows(pd.DataFrame({"on_demand": ["1"]}).rename_axis(columns="case"))[0] == ["on_demand"]


def test_a_place_keeps_its_metres():
    assert html_rows(pd.DataFrame({"lon": [-73.987654]}))[1] == ["−73.98765"]
