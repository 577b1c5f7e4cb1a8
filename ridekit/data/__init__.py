"""Readers, the real data sets, the papers' printed tables and the demo city."""

from ridekit.data.datasets import NEW_YORK_SPEED_FACTOR, dataset_folder, new_york_trips, paper_network, published
from ridekit.data.demo import DemoCity, demo_city
from ridekit.data.networks import read_network
from ridekit.data.readers import read_diaries, read_places, read_tracks, read_trips, read_vehicles
from ridekit.data.readers.zones import read_zones
from ridekit.data.synthetic import draw_trips

__all__ = [
    "NEW_YORK_SPEED_FACTOR",
    "DemoCity",
    "dataset_folder",
    "demo_city",
    "draw_trips",
    "new_york_trips",
    "paper_network",
    "published",
    "read_diaries",
    "read_network",
    "read_places",
    "read_tracks",
    "read_trips",
    "read_vehicles",
    "read_zones",
]
