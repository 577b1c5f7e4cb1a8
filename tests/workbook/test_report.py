from pathlib import Path

import pandas as pd
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import ridekit as rk
from ridekit.workbook.browser import Browser
from ridekit.workbook.catalog import Job
from ridekit.workbook.index import write_index
from ridekit.workbook.report import write_report
from tests.workbook.pages import needs_chrome

MARKUP = "<img src=x onerror=alert(1)> ![a](https://example.org/a.png)"
METHOD = r"""## The method

$$\text{price} = a_1 * b_1 \tag{1}$$

From $5 to $25, where $x < 3$. See [the manual](../docs/data.md), and `$code$`."""


def says(markdown):
    return new_code_cell("found.opening()", outputs=[new_output("display_data", {"text/markdown": markdown})])


def report(folder, *, opening=(), own=None, label="a"):
    run = rk.Run("sharek", out_dir=folder, own={"trips": own})
    run.claim("cars", label, source="Table 1", paper=10, ours=20, rule=rk.rules.size, example=True, headline=True)
    run.table(pd.DataFrame({"summary": [f"We saved {label}."]}), "summary")
    run.figure(rk.plots.chart(label, x="x", y="y"), "line")
    cells = [
        new_markdown_cell("# Title\n\nThe question.\n\n## What we found"),
        *opening,
        new_code_cell("seed = 0", metadata={"tags": ["parameters"]}),
        new_markdown_cell(METHOD),
        new_code_cell("def price(): ...", outputs=[new_output("stream", text=label)]),
    ]
    write_report(new_notebook(cells=cells), rk.load_run(folder), Job("sharek", folder / "a.ipynb", {"label": label}))
    return body_of(folder / "report.html")


def body_of(page):
    return BeautifulSoup(page.read_text("utf-8").rpartition("</head>")[2], "html.parser")


def contents(page):
    assert all(page.find(id=link["href"][1:]) for link in page.select("nav a"))
    return [link.text for link in page.select("nav a")]


def test_a_demo_report_opens_with_the_recorded_findings_and_any_other_with_its_own(tmp_path):
    demo = report(tmp_path, opening=[says("It holds.")])
    assert contents(demo) == ["What we found", "This run", "The method"] and not demo.find(id="headline")
    for page in (report(tmp_path, opening=[says("It holds.")], own="mine.csv"), report(tmp_path)):
        assert contents(page) == ["This run", "What we found", "The method"]
        assert [cell.text for cell in page.table.select("td")][:4] == ["a", "10", "20", "differs"]
        assert page.table.find_previous("p").text == "We saved a."
        assert page.find(id="headline").find_previous("details", "code") is None


def test_code_is_folded_and_its_output_is_not(tmp_path):
    page = report(tmp_path, label="printed")
    assert [fold.summary.text for fold in page.select("details.code:not([open])")] == ["parameters", "code: price"]
    assert all(area.find_parent("details") for area in page.select(".input_area"))
    assert not page.find("pre", string="printed").find_parent("details")


def test_equations_need_no_script_and_prices_are_not_equations(tmp_path):
    page = report(tmp_path)
    assert [math.text.replace(" ", "") for math in page("math")] == ["price=a1*b1(1)", "x<3"]
    assert "From $5 to $25" in page.text and "See the manual, and $code$." in page.text


def test_the_users_text_stays_text_and_nothing_is_loaded(tmp_path):
    folder = tmp_path / "a #1 & b"
    pages = [report(folder, opening=[says(f"Found {MARKUP}")], own="mine.csv", label=f"</script>{MARKUP}")]
    pages.append(body_of(write_index(tmp_path)))
    assert pages[0].text.count("<img src=x onerror=alert(1)>") == 5  # setting, summary, claim, Markdown and print
    assert not [tag for page in pages for tag in page.select("[src], [onerror], link")]
    assert (pages[1].a.text, pages[1].a["href"]) == ("a #1 & b", "a%20%231%20%26%20b/report.html")


def test_the_index_has_the_scorecard_above_every_report_and_spares_the_users_own(tmp_path, monkeypatch):
    report(tmp_path / "one", label="Ten cars")
    report(tmp_path / "two")
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs" / "report.html").touch()
    monkeypatch.setattr("ridekit.workbook.index.recorded_runs", lambda: {"sharek": rk.load_run(tmp_path / "one")})
    scorecard, reports = body_of(write_index(tmp_path))("table")
    assert "Ten cars" in scorecard.text and "not by these runs" in scorecard.find_previous("h2").text
    assert [link["href"] for link in reports("a")] == ["one/report.html", "two/report.html"]
    Path(tmp_path / "index.html").write_text("mine")
    assert write_index(tmp_path) is None and (tmp_path / "index.html").read_text() == "mine"


@needs_chrome
def test_in_a_browser_the_figure_is_drawn_and_the_switch_shows_the_code(tmp_path):
    report(tmp_path)
    use = """async html => {
        const frame = document.body.appendChild(document.createElement("iframe"));
        await new Promise(loaded => { frame.onload = loaded; frame.srcdoc = html });
        const page = frame.contentDocument;
        const shown = () => [...page.querySelectorAll(".input_area")].filter(code => code.checkVisibility()).length;
        const before = shown();
        page.getElementById("show-code").click();
        return [before, shown(), page.querySelector("#headline .xtitle").textContent];
    }"""
    with Browser() as browser:
        assert browser.call(use, (tmp_path / "report.html").read_text("utf-8")) == [0, 2, "x"]
