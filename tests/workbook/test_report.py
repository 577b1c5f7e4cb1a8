import json
from base64 import b64decode
from pathlib import Path

import pandas as pd
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import ridekit as rk
from ridekit.cli import main
from ridekit.workbook.catalog import Job
from ridekit.workbook.report import may_write_index, write_index, write_report

MARKUP = "<img src=x onerror=alert(1)> ![a](https://example.org/a.png)"
METHOD = r"""## The method

$$\text{price} = a_1 * b_1 \tag{1}$$

From \$5 to \$25, where $x < 3$. See [the manual](../docs/data.md), and `$code$`."""


def report(folder, *cells, data="demo", label="a"):
    run = rk.Run("sharek", out_dir=folder, data=data)
    run.claim("cars", label, source="Table 1", paper=10, ours=20, rule=rk.rules.size, example=True, headline=True)
    run.summary([f"We saved {label}."])
    run.figure(rk.plots.chart(label, x="x", y="y"), "line", aggregates=True)
    cells = [
        new_markdown_cell("# Title\n\nThe question."),
        new_markdown_cell("## What we found", metadata={"tags": ["recorded"]}),
        new_markdown_cell("## Click the map", metadata={"tags": ["lab"]}),
        new_markdown_cell("## Switched off", metadata={"tags": ["leads-on"]}),
        new_code_cell("seed = 0", metadata={"tags": ["parameters"]}),
        new_markdown_cell(METHOD),
        new_code_cell("def price(): ...", outputs=[new_output("stream", text=label)]),
        *cells,
    ]
    job = Job("sharek", folder / "a.ipynb", {"label": label})
    write_report(new_notebook(cells=cells), rk.load_run(folder), job, index=True)
    return body_of(folder / "report.html")


def body_of(page):
    return BeautifulSoup(Path(page).read_text("utf-8").rpartition("</head>")[2], "html.parser")


def contents(page):
    links = page.select("nav details a")
    assert all(page.find(id=link["href"][1:]).text == link.text for link in links)
    return [link.text for link in links]


def test_a_demo_report_opens_with_the_recorded_findings_and_any_other_with_its_own(tmp_path):
    demo = report(tmp_path)
    assert contents(demo) == ["What we found", "This run", "The method"] and not demo.select(".figure")
    assert demo.text.count("the synthetic city") == 1 and "It ran on" not in demo.text
    page = report(tmp_path, data="paper")
    assert "It ran on the real data set. It was given label = a." in page.text
    assert contents(page) == ["This run", "The method"] and page.nav.a["href"] == "../index.html"
    assert [cell.text for cell in page.table.select("td")][:4] == ["a", "10", "20", "differs"]
    assert page.table.find_previous("p").text == "We saved a."
    assert page.select_one(".figure").find_previous("details", "code") is None


def test_code_is_folded_and_its_output_is_not(tmp_path):
    page = report(tmp_path, label="printed")
    assert [fold.summary.text for fold in page.select("details.code:not([open])")] == ["parameters", "code: price"]
    assert all(area.find_parent("details") for area in page.select(".input_area"))
    assert not page.find("pre", string="printed").find_parent("details")


def test_equations_need_no_script_and_prices_are_not_equations(tmp_path):
    page = report(tmp_path)
    assert [math.text.replace(" ", "") for math in page("math")] == ["price=a1*b1(1)", "x<3"]
    assert "From $5 to $25" in page.text and "See the manual, and $code$." in page.text


def test_pictures_in_the_prose_are_inside_the_page(tmp_path):
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures" / "a b.png").write_bytes(b"recorded")
    recorded = new_markdown_cell("![recorded](../figures/a%20b.png) ![A lost one](../figures/lost.png)")
    pasted = new_markdown_cell("![pasted](attachment:a.png)", attachments={"a.png": {"image/png": "cGFzdGVk"}})
    page = report(tmp_path / "notebooks", recorded, pasted)
    pictures = [image["src"].removeprefix("data:image/png;base64,") for image in page("img")]
    assert list(map(b64decode, pictures)) == [b"recorded", b"pasted"] and "A lost one" in page.text


def test_the_users_text_stays_text_and_nothing_is_loaded(tmp_path):
    says = new_code_cell("say()", outputs=[new_output("display_data", {"text/markdown": f"Found {MARKUP}"})])
    pages = [report(tmp_path / "a #1 & b", says, data="paper", label=f"</script>{MARKUP}")]
    pages.append(body_of(write_index(tmp_path)))
    assert pages[0].text.count("<img src=x onerror=alert(1)>") == 5  # setting, summary, claim, Markdown and print
    assert not [tag for page in pages for tag in page.select("[src], [onerror], link")]
    assert (pages[1].a.text, pages[1].a["href"]) == ("a #1 & b", "a%20%231%20%26%20b/report.html")


def test_the_index_gives_each_runs_own_answer_and_spares_the_users_own(tmp_path):
    report(tmp_path / "one", data="paper", label="ten cars")
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs" / "report.html").touch()
    page = body_of(write_index(tmp_path))
    assert "We saved ten cars." in page.text and "Recorded" not in page.text and may_write_index(tmp_path)
    report(tmp_path / "two")
    page = body_of(write_index(tmp_path))
    assert [link["href"] for link in page("a")] == ["one/report.html", "two/report.html"]
    assert "not by these runs" in page.text
    (tmp_path / "index.html").write_text("mine")
    assert not may_write_index(tmp_path)


def test_the_index_labels_a_demo_run_whose_summary_does_not_name_its_data(tmp_path):
    """As in format 2."""
    report(tmp_path / "earlier")
    (tmp_path / "earlier" / "tables" / "summary.csv").write_text("summary\nWe saved ten cars.\n")
    assert "It ran on the demo data." in body_of(write_index(tmp_path)).text


def test_from_the_users_data_a_report_holds_aggregates_and_file_names_alone(toy, tmp_path, capsys):
    trips = pd.DataFrame({"trip_id": ["Ann-1", "Bob-2"], "origin_lon": [10, "555-0100"], "origin_lat": 50})
    trips.assign(destination_lon=10.1, destination_lat=50).to_csv("mine.csv", index=False)
    chart = "rk.plots.chart({}, x='x', y='y')"
    toy(
        ("mine = run.read('trips', trips)\nprint(len(mine), 'stops')", "aggregate"),
        "mine",
        "print(mine['trip_id'][0])",
        f"run.figure({chart.format('''mine['trip_id'][0]''')}, 'one_trip')",
        f"run.figure({chart.format('label.upper()')}, 'means', aggregates=True)",
        ("1 / 0", "audit"),
        "run.summary(['Few.'], basis='1 trip')",
    )
    assert main(["run", "toy", "-p", "trips", str(tmp_path / "mine.csv"), "-p", "label", "means"]) == 0
    report, details = (Path(f"runs/toy/{name}.html").read_text() for name in ("report", "details"))
    for page in report, Path("runs/index.html").read_text():
        assert not [secret for secret in ("Ann-1", "Bob-2", "555-0100", str(tmp_path)) if secret in page]
    assert all(words in report for words in ("trips = mine.csv", "2 stops", json.dumps("MEANS"), "details.html"))
    assert "Ann-1" in details and "holds single trips" in body_of("runs/toy/details.html").main.p.text
    assert "This rests on 1 trip, from 1 of the 2 rows of mine.csv. Few." in capsys.readouterr().out
