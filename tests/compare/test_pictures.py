import numpy as np
import pandas as pd
import pytest

from ridekit.compare import ALL_METHODS, check, plan, routes
from ridekit.plots.compare import cars_map, corridor_map, kpi_bars, method_colors
from tests.compare.cases import ROAD, road_trips

TWO_CARS = road_trips(a=(0, 0, 10), b=(200, 2, 8), c=(9000, 0, 10), d=(9400, 4, 6))


def corridors(found, least):
    legs = routes(found, ROAD)
    return corridor_map("", ROAD, legs.assign(driver=legs["vehicle"]), least=least)


def test_corridors_count_cars_with_riders_and_hide_the_rare_squares():
    found = plan(TWO_CARS, ROAD, method="best_pairs")
    for least, shown_km, counts in (1, 6, {1, 2}), (2, 2, {2}):
        cars = np.array(corridors(found, least).data[-1].z)
        assert set(cars[~np.isnan(cars)]) == counts
        assert abs((cars > 0).sum() * 0.2 - shown_km) < 0.3  # the squares are 200 m wide
    for few in found, found[:0]:
        assert not corridors(few, 3).data and corridors(few, 3).layout.xaxis.range is None


def test_one_more_car_leaves_no_trace_on_the_corridors():
    five = {f"{name}{day}": (9000 * day, 0, 4) for day in range(5) for name in "ab"}
    maps = [road_trips(**five), road_trips(**five, x=(99_000, 1.23, 7), y=(99_000, 1.23, 7))]
    before, after = (corridors(plan(trips, ROAD, method="best_pairs"), 5) for trips in maps)
    assert before.data and before.to_json() == after.to_json()


def test_an_id_in_a_hover_label_stays_text():
    found = plan(TWO_CARS.replace({"trip_id": {"b": "<b>"}}), ROAD, method="best_pairs")
    assert "&lt;b&gt;" in cars_map("", ROAD, found, routes(found, ROAD), color="red").data[-1].hovertext


def test_riders_from_one_stop_give_valid_lines():
    trips = road_trips(a=(0, 0, 5), b=(0, 0, 5), c=(0, 0, 5))
    legs = routes(plan(trips, ROAD, method="first_come"), ROAD)
    assert legs["trips_aboard"].tolist() == [3] and legs.is_valid.all()
    assert np.nanmax(corridor_map("", ROAD, legs.assign(driver=0), least=1).data[-1].z) == 1


@pytest.mark.parametrize(
    ("change", "legs_drawn", "boardings"),
    [
        (lambda found: found.drop(columns="action").iloc[::-1], 6, 4),
        (lambda found: found.assign(vehicle=found["vehicle"].map({"a": 1, "c": "x"})).set_axis([0] * 8), 6, 4),
        (lambda found: found[:4], 3, 2),
        (lambda found: found[:0], 0, 0),
        (lambda found: pd.DataFrame(columns=found.columns), 0, 0),
    ],
)
def test_every_plot_takes_a_plan_that_the_checker_takes(change, legs_drawn, boardings):
    found = change(plan(TWO_CARS, ROAD, method="best_pairs"))
    assert check(found, TWO_CARS, ROAD).empty
    legs = routes(found, ROAD)
    assert len(legs) == legs_drawn
    figure = cars_map("", ROAD, found, legs, color="red")
    assert sum(len(trace.x) for trace in figure.data if trace.name == "boards") == boardings
    assert bool(corridors(found, 1).data) == bool(legs_drawn)


def test_a_method_of_your_own_has_its_own_colour_and_label():
    methods = [*ALL_METHODS[1:], "mine:greedy", "mine:other"]
    assert len(set(method_colors(methods).values())) == len(methods)
    bars = kpi_bars("", pd.DataFrame({"saved": 1.0}, index=methods), {}, hatched=["mine:other"]).data[0]
    assert bars.y[-2] == "mine:greedy" and list(bars.marker.pattern.shape[-2:]) == ["", "/"]
