"""The registry of real data sets: what each holds, whether it is here, and what is missing from it."""

import hashlib
import warnings
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ridekit.checks import DataWarning, InputError, check_choice
from ridekit.city import RoadNetwork
from ridekit.data.networks import read_network
from ridekit.data.networks.streets import OSM_CREDIT
from ridekit.folders import data_home, shipped

YARRA_ROADS = "yarra_cardinia_bawbaw_shires_network.xml.gz"
NEW_YORK_TRIPS = "nyc_20k.csv"
NEW_YORK_ROADS = "manhattan_network.json"
NEW_YORK_SPEED_FACTOR = 0.48
"""Metered taxi trips of January 2014 take 616 s on average, where the free-flowing streets of new-york give 296 s."""


@dataclass(frozen=True)
class Dataset:
    about: str
    patterns: tuple[str, ...]
    files: int
    """How many files match `patterns` in a complete copy."""


DATASETS = {
    "geolife": Dataset("GeoLife 1.3 GPS tracks", ("Data/*/Trajectory/*.plt",), 18_670),
    "tdrive": Dataset("T-Drive taxi logs", ("taxi_log_2008_by_id/*.txt",), 10_357),
    "san-francisco": Dataset("Brinkhoff's Bay Area roads", ("sanfrancisco.node.zip", "sanfrancisco.edge.zip"), 2),
    "yarra": Dataset(
        "VISTA 2009 diaries, Yarra Ranges roads and places",
        ("pop.xml.gz", YARRA_ROADS, "places.csv", "boundary.geojson"),
        4,
    ),
    "pisa": Dataset("Pisa's streets", ("nodes.csv.gz", "edges.csv.gz"), 2),
    "new-york": Dataset("A sample of a day's taxi trips, Manhattan's streets", (NEW_YORK_TRIPS, NEW_YORK_ROADS), 2),
}


def dataset_files(name: str) -> list[Path]:
    """A data set's files, in name order; none unless every kind of file that it needs is there."""
    check_choice("The data set", name, DATASETS)
    matches = [sorted((data_home() / name).glob(pattern)) for pattern in DATASETS[name].patterns]
    return [path for paths in matches for path in paths] if all(matches) else []


def dataset_folder(name: str) -> Path:
    """The folder of a real data set, or an error that says how to get it."""
    check_choice("The data set", name, DATASETS)
    folder = data_home() / name
    for pattern in DATASETS[name].patterns:
        if not any(folder.glob(pattern)):
            raise InputError(
                f"The data set {name} is missing: there is no {folder / pattern}. "
                f"Run `ridekit fetch {name}`, or set RIDEKIT_DATA to the folder that holds it."
            )
    return folder


def describe_dataset(name: str) -> dict[str, object]:
    """What a run records of a data set: a hash of its contents, and how many of its files were missing."""
    folder, files = dataset_folder(name), dataset_files(name)
    missing = max(DATASETS[name].files - len(files), 0)
    return {"sha256": hash_files(files, folder), "files": len(files), "missing_files": missing}


def hash_files(files: list[Path], folder: Path) -> str:
    """One SHA-256 over the names and contents of `files`."""
    digest = hashlib.sha256()
    for path in files:
        with path.open("rb") as file:
            digest.update(path.relative_to(folder).as_posix().encode() + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def paper_network(name: str, *, weight: str = "length", max_snap_m: float = 500) -> RoadNetwork:
    """The roads of ``pisa``, ``san-francisco``, ``yarra`` or ``new-york``, at the map's own speeds.

    What was filled in or left out is in its `notes`.
    """
    files = {"pisa": "", "san-francisco": "", "yarra": YARRA_ROADS, "new-york": NEW_YORK_ROADS}
    check_choice("The network", name, files)
    crs = "EPSG:28355" if name == "yarra" else None
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        network = read_network(dataset_folder(name) / files[name], weight=weight, crs=crs, max_snap_m=max_snap_m)
    network.credit = "" if name == "san-francisco" else OSM_CREDIT
    return network


def new_york_trips() -> Path:
    """The file of 19,979 taxi trips, a sample of those of 21 December 2014, for `read_trips`."""
    return dataset_folder("new-york") / NEW_YORK_TRIPS


def published(name: str) -> pd.DataFrame:
    """One of the papers' printed tables, such as ``pisa_table5``."""
    tables = {path.stem: path for path in sorted((shipped("data") / "published").glob("*.csv"))}
    check_choice("The printed table", name, tables)
    return pd.read_csv(tables[name])
