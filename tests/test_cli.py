import json
import re
import subprocess
import sys

from ridekit.cli import main
from ridekit.workbook.catalog import PAPERS, short_name


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "ridekit", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "sweep" in result.stdout and "argparse" in imported
    assert not imported & {"numpy", "pandas", "plotly", "papermill", "numba", "dask"}


def test_after_init_every_link_in_the_notebooks_lies_inside_jupyterlabs_root(tmp_path, capsys):
    (tmp_path / "README.md").write_text("my project")
    assert main(["init", str(tmp_path)]) == 0
    root = tmp_path / re.search(r"--notebook-dir=(\S+)", capsys.readouterr().out)[1]
    cells = [cell for path in tmp_path.glob("notebooks/*.ipynb") for cell in json.loads(path.read_bytes())["cells"]]
    prose = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    links = re.findall(r"\]\((?!https?:)([^)#\s]+)", re.sub(r"```.*?```", "", prose, flags=re.S))
    targets = {link: (tmp_path / "notebooks" / link).resolve() for link in links}
    assert any(link.startswith("../docs/") for link in targets)
    assert [link for link, path in targets.items() if not (path.exists() and path.is_relative_to(root))] == []
    assert (tmp_path / "README.md").read_text() == "my project"


def test_init_copies_the_notebooks_and_never_overwrites_an_edit(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == main(["init", str(tmp_path)]) == 0
    notebooks = sorted(tmp_path.glob("notebooks/*.ipynb"))
    assert [short_name(path) for path in notebooks] == ["overview", *PAPERS, "your_city", "fleet", "scenarios"]
    notebooks[1].write_text("my edit")
    assert main(["init", str(tmp_path)]) == 2
    assert "differs" in capsys.readouterr().err
    assert notebooks[1].read_text() == "my edit"
