"""An edit to a method reaches everything that rests on it."""

import pytest

import ridekit as rk

CELLS = """
import ridekit as rk
calls, fare = [], 2
def price(km): return fare * km
RULES = {"plain": lambda km: price(km)}
class Scene:
    def total(self): return RULES["plain"](10)
@rk.cached
def inner(scene):
    calls.append(1)
    return scene.total()
@rk.cached
def outer(): return inner(scene)
scene = Scene()
"""


@pytest.fixture
def notebook():
    names = {"__name__": "__main__"}
    exec(CELLS, names)
    return names


@pytest.mark.parametrize(
    ("edit", "total"), [("def price(km): return km", 10), ("fare = 3", 30), ("RULES['plain'] = lambda km: 7", 7)]
)
def test_a_cached_result_follows_an_edit_however_far_away(notebook, edit, total):
    assert notebook["outer"]() == 20
    exec("unrelated = 1", notebook)
    assert notebook["outer"]() == 20 and len(notebook["calls"]) == 1
    exec(edit, notebook)
    assert notebook["outer"]() == total


def test_a_function_that_is_cached_twice_still_follows_an_edit(notebook):
    twice = rk.cached(notebook["outer"])
    assert twice() == 20
    exec("fare = 3", notebook)
    assert twice() == 30


def test_an_edit_after_the_check_stops_the_fast_engine_before_its_next_result(notebook):
    exec("run = rk.Run('a', engine='fast'); run.agree(lambda: price(1) == 2, 'a sample')", notebook)
    exec("def price(km): return km", notebook)
    with pytest.raises(rk.InputError, match="cannot follow an edit"):
        notebook["run"].figure(rk.plots.chart("", x="", y=""), "old_numbers")


def test_a_script_gets_the_users_own_copy_of_a_method(toy):
    assert rk.method("sharek").price(1, 3, 2, 2) == 7
    toy(("def price(*lengths): return 1", "method"), "1 / 0", name="04_sharek")
    assert rk.method("sharek").price(1, 3, 2, 2) == 1
