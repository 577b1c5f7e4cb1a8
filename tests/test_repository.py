"""What the repository promises about itself."""

import ast
import json
import re
import tomllib
from pathlib import Path

import nbformat
import papermill
import pytest
import yaml

import ridekit as rk
from ridekit.workbook.catalog import PAPERS, short_name
from ridekit.workbook.claims import COLUMNS
from ridekit.workbook.findings import NOT_RECORDED
from ridekit.workbook.parameters import read_parameters
from ridekit.workbook.report import Prose
from tools.findings import PROSE, sections
from tools.pages import refreshed_pages

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/**/*.md"))]
LAYERS = [["cli"], ["workbook"], ["dispatch", "compare"], ["plans"], list(PAPERS), ["optimize"], ["plots"]]
LAYERS += [["data"], ["city"]]
LAYERS += [["checks", "compiled", "folders", "growing"]]
MACHINE_PATH = re.compile(r"/(home|root|tmp|Users|work)/")


def name_of(path):
    return path.stem


def test_imports_run_downwards():
    depth = {name: number for number, layer in enumerate(LAYERS) for name in layer}
    upwards = []
    for path in ROOT.glob("ridekit/*/**/*.py"):
        home = path.relative_to(ROOT).parts[1]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                used = [f"{prefix}{alias.name}.".split(".")[:2] for alias in node.names]
                others = [name for top, name in used if top == "ridekit" and name in depth and name != home]
                upwards += [(path.name, name) for name in others if depth[name] <= depth[home]]
    assert upwards == []


@pytest.mark.parametrize("name", [*PAPERS, "your_city", "fleet"])
def test_a_recorded_run_holds_only_what_may_be_published(name):
    run = rk.load_run(ROOT / "figures" / name)
    allowed = {"claims.csv", "run.json", *(f"{figure}.png" for figure in run.info["figures"])}
    allowed |= {f"tables/{table}.csv" for table, about in run.info["tables"].items() if about["publish"]}
    allowed |= {f"figures/{figure}.json" for figure, about in run.info["figures"].items() if about.get("aggregates")}
    assert {path.relative_to(run.folder).as_posix() for path in run.folder.rglob("*") if path.is_file()} == allowed
    assert run.info["data"] == "paper"
    assert not MACHINE_PATH.search(json.dumps(run.info))
    individual = {"track_id", "person_id", "taxi_id", "user", "lon", "lat"}
    if name != "ordered_stops":  # its paths are printed in the paper
        individual.add("trip_id")
    for table in run.tables.values():
        assert len(table) <= 1000 and not individual & set(table.columns)


def test_figures_holds_nothing_but_recorded_runs():
    assert {path.name for path in (ROOT / "figures").iterdir()} == {*PAPERS, "your_city", "fleet"}


@pytest.mark.parametrize("name", PAPERS)
def test_every_recorded_difference_has_its_cause(name):
    run = rk.load_run(ROOT / "figures" / name)
    assert list(run.claims.columns) == COLUMNS and run.claims["id"].is_unique
    assert set(run.claims.query("verdict == 'differs'")["id"]) == set(run.info["causes"])


@pytest.mark.parametrize("name", PAPERS)
def test_every_recorded_headline_was_run_under_its_readings(name):
    run = rk.load_run(ROOT / "figures" / name)
    headlines, readings = run.claims[run.claims["headline"]], run.tables["headline_readings"]
    assert 1 <= len(headlines) <= 3 and "headline_readings" in run.info["figures"]
    defaults = readings[readings["default"]].set_index("id")["verdict"]
    assert defaults.to_dict() == headlines.set_index("id")["verdict"].to_dict()


def test_the_scorecard_and_the_other_written_tables_are_up_to_date():
    for path, text in refreshed_pages(ROOT).items():
        assert path.read_text("utf-8") == text, "run python -m tools.publish pages"


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name_of)
def test_a_committed_notebook_is_small_clean_and_parameterised(path):
    notebook = json.loads(path.read_text("utf-8"))
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
    texts = [output.get("text") or output.get("data", {}).get("text/plain") for output in outputs]
    assert path.stat().st_size < 2_000_000
    assert "widgets" not in notebook["metadata"]
    assert not MACHINE_PATH.search(json.dumps(texts))
    assert NOT_RECORDED not in json.dumps(notebook["cells"])
    assert not [output for output in outputs if output.get("name") == "stderr"]
    assert list(read_parameters(path))[:3] == ["data", "seed", "out_dir"]
    if short_name(path) in PAPERS:
        assert f"../figures/{short_name(path)}/" in json.dumps(notebook["cells"])


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name_of)
def test_papermill_knows_every_parameter(path):
    assert list(papermill.inspect_notebook(path)) == list(read_parameters(path))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name_of)
def test_every_equation_can_be_shown_in_a_report(path):
    prose = Prose(path.parent, trusted=True)
    page = "".join(prose.markdown(cell.source) for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown")
    assert re.findall(r"\\[a-z]{2,}", re.sub("<pre.*?</pre>", "", page, flags=re.S)) == []


@pytest.mark.parametrize(
    "path", [path for path in NOTEBOOKS if (PROSE / f"{short_name(path)}.md").exists()], ids=name_of
)
def test_the_findings_stand_before_any_code_and_are_those_of_the_record(path):
    cells = nbformat.read(path, 4).cells
    tagged = [number for number, cell in enumerate(cells) if "recorded" in cell.metadata.get("tags", [])]
    assert [cells[number].source for number in tagged] == sections(short_name(path)), "run make notebooks"
    assert tagged[0] == 1 and cells[0].cell_type == "markdown"


@pytest.mark.parametrize("path", [*PAGES, *NOTEBOOKS], ids=name_of)
def test_links_lead_somewhere(path):
    text = path.read_text("utf-8")
    if path.suffix == ".ipynb":
        text = "\n".join(
            "".join(cell["source"]) for cell in json.loads(text)["cells"] if cell["cell_type"] == "markdown"
        )
    links = re.findall(r"\]\((?!https?:)([^)#\s]+)", re.sub(r"```.*?```", "", text, flags=re.S))
    assert [link for link in links if not (path.parent / link).exists()] == []


@pytest.mark.parametrize("path", [page for page in PAGES if "```python" in page.read_text("utf-8")], ids=name_of)
def test_the_examples_in_the_manual_run(path, tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)
    examples, names = re.findall(r"```python\n(.*?)```", path.read_text("utf-8"), re.S), {}
    exec(compile("\n".join(examples), path.name, "exec"), names)
    assert names["rk"] is rk


def test_the_conda_environment_asks_for_the_same_libraries():
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert set(required) <= {re.sub("^python-(?=kaleido)", "", name) for name in conda + pip["pip"]}
