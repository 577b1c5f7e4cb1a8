import pytest

import ridekit as rk
from ridekit.cli import main
from ridekit.workbook.catalog import plan
from ridekit.workbook.kernel import Kernels
from ridekit.workbook.parameters import read_parameter_file


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("label", "007", "007"),
        ("label", "None", "None"),
        ("cars", "007", 7),
        ("cars", "1e2", 100),
        ("cars", "None", None),
        ("share", "1", 1.0),
        ("sizes", "3, 4", [3, 4]),
        ("sizes", "[3]", [3]),
        ("columns", "lon=x,lat=007", {"lon": "x", "lat": "007"}),
        ("columns", '{"lon": "x, east"}', {"lon": "x, east"}),
        ("dayfirst", "False", False),
    ],
)
def test_a_value_takes_its_declared_type(toy, name, typed, value):
    toy()
    converted = plan(["toy"], {name: typed})[0].parameters[name]
    assert (converted, type(converted)) == (value, type(value))


def test_a_yaml_file_is_converted_the_same_way(toy, tmp_path):
    toy()
    (tmp_path / "p.yaml").write_text("label: 007\ncars:\nsizes: [5, 6]\ncolumns: {lon: no}\n")
    values = plan(["toy"], read_parameter_file(tmp_path / "p.yaml"))[0].parameters
    assert values == {"label": "007", "cars": None, "sizes": [5, 6], "columns": {"lon": "no"}}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("toy tyo", "Did you mean 'toy'"),
        ("toy -p carz 3", "Did you mean 'cars'"),
        ("toy -p cars 101", "cars is 101, which is out of range. Give a number from 1 to 100"),
        ("toy -p cars 2.5", "not a whole number"),
        ("toy -p share 0", "above 0, up to 1"),
        ("toy -p share nan", "not a number"),
        ("toy -p sizes 2,0", "sizes is 0"),
        ("toy -p columns lon", "a mapping such as"),
        ("toy --data papr", "Did you mean 'paper'"),
        ("toy -p out_dir x", "--out"),
        ("toy --params none.yaml", "Cannot read none.yaml"),
    ],
)
def test_bad_arguments_stop_the_run_before_any_kernel(toy, capsys, monkeypatch, tmp_path, arguments, message):
    toy()
    monkeypatch.setattr(Kernels, "execute", lambda *_, **__: pytest.fail("a kernel was started"))
    assert main(["run", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "runs").exists()


def test_a_local_notebook_comes_before_the_packaged_one(toy):
    mine = toy(name="04_sharek")
    assert plan(["sharek"], {})[0].notebook == mine


@pytest.mark.parametrize("arguments", ["toy -p flag_fall 3", "toy --data mine", "bicycles"])
def test_only_a_near_miss_is_suggested(toy, capsys, arguments):
    toy()
    assert main(["run", *arguments.split()]) == 2
    message = capsys.readouterr().err
    assert "Did you mean" not in message and ", " in message  # the choices are listed instead


def test_a_notebook_checks_its_own_parameters_in_the_users_words():
    cell = "out_dir: str = None  # a folder\nmax_wait_min: float = None  # the longest wait (above 0, up to 600)"
    names = {"In": ["", cell, "max_wait_min = -5"], "out_dir": None, "max_wait_min": -5}
    with pytest.raises(rk.InputError, match="^max_wait_min is -5(.0)?, which is out of range"):
        rk.start("toy", names)
    names["max_wait_min"] = "7"
    rk.start("toy", names)
    assert names["max_wait_min"] == 7
