import numpy as np

from ridekit.compare import plan, routes
from ridekit.plots.compare import cars_map, corridor_map
from tests.compare.cases import ROAD, road_trips

TWO_CARS = road_trips(a=(0, 0, 10), b=(200, 2, 8), c=(9000, 0, 10), d=(9400, 4, 6))


def test_corridors_count_cars_with_riders_and_hide_the_rare_squares():
    legs = routes(plan(TWO_CARS, ROAD, method="best_pairs"), ROAD)
    for least, shown_km, counts in (1, 6, {1, 2}), (2, 2, {2}):
        cars = np.array(corridor_map("", ROAD, TWO_CARS, legs, least=least).data[-1].z)
        assert set(cars[~np.isnan(cars)]) == counts
        assert abs((cars > 0).sum() * 0.08 - shown_km) < 0.2  # the squares are 80 m wide
    for few in legs, legs[:0]:
        assert not corridor_map("", ROAD, TWO_CARS, few, least=3).data


def test_an_id_in_a_hover_label_stays_text():
    found = plan(TWO_CARS.replace({"trip_id": {"b": "<b>"}}), ROAD, method="best_pairs")
    assert "&lt;b&gt;" in cars_map("", ROAD, found, routes(found, ROAD), color="red").data[-1].hovertext
