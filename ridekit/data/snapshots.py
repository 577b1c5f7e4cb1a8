"""The inputs that have no fixed URL, built from OpenStreetMap as it was on a fixed day."""

from pathlib import Path

import pandas as pd

from ridekit.data.overpass import openstreetmap

PISA_DATE = "2021-08-01"  # the month of the recorded run's streets
YARRA_DATE = "2025-01-01"
PISA_BOX = (10.349, 43.675, 10.459, 43.756)  # west, south, east, north
YARRA_BOX = (145.15, -38.05, 145.70, -37.56)
YARRA_SHIRE = "Shire of Yarra Ranges, Victoria, Australia"
# For each kind of place, OpenStreetMap's key and its values.
PLACE_TAGS = {
    "aged_care": "social_facility nursing_home assisted_living",
    "bank": "amenity bank",
    "cafe_restaurant": "amenity cafe restaurant fast_food",
    "childcare": "amenity childcare kindergarten",
    "community_centre": "amenity community_centre",
    "ev_charging": "amenity charging_station",
    "gp": "amenity doctors clinic",
    "gym_leisure": "leisure fitness_centre sports_centre",
    "hospital": "amenity hospital",
    "park": "leisure park",
    "pathology_lab": "healthcare laboratory sample_collection",
    "petrol": "amenity fuel",
    "pharmacy": "amenity pharmacy",
    "place_of_worship": "amenity place_of_worship",
    "police": "amenity police",
    "post_office": "amenity post_office",
    "school": "amenity school",
    "supermarket": "shop supermarket",
    "tafe": "amenity college",
    "university": "amenity university",
}


def build_pisa(folder: Path) -> None:
    """Write Pisa's drivable streets, shape points included, as ``nodes.csv.gz`` and ``edges.csv.gz``."""
    with openstreetmap("Pisa's streets", as_of=PISA_DATE) as osmnx:
        graph = osmnx.graph_from_bbox(PISA_BOX, network_type="drive_service", simplify=False, retain_all=True)
    nodes = [(node, about["x"], about["y"]) for node, about in graph.nodes(data=True)]
    edges = [(u, v, about["length"], about.get("highway")) for u, v, about in graph.edges(data=True)]
    pd.DataFrame(nodes, columns=["id", "lon", "lat"]).to_csv(folder / "nodes.csv.gz", index=False)
    pd.DataFrame(edges, columns=["u", "v", "length_m", "highway"]).to_csv(folder / "edges.csv.gz", index=False)


def build_yarra_places(folder: Path) -> None:
    """Write the shire's ``boundary.geojson``, and the ``places.csv`` in and around it."""
    tags: dict[str, list[str]] = {}
    for key, *values in map(str.split, PLACE_TAGS.values()):
        tags.setdefault(key, []).extend(values)
    with openstreetmap("Yarra's places", as_of=YARRA_DATE) as osmnx:
        boundary = osmnx.geocode_to_gdf(YARRA_SHIRE)  # today's: Nominatim keeps no history
        features = osmnx.features_from_bbox(YARRA_BOX, tags)
    boundary[["geometry"]].to_file(folder / "boundary.geojson", driver="GeoJSON")
    rows = []
    for kind, tag in PLACE_TAGS.items():
        key, *values = tag.split()
        if key in features:
            points = features[features[key].isin(values)].representative_point()
            rows += [(kind, point.x, point.y) for point in points]
    places = pd.DataFrame(rows, columns=["activity", "lon", "lat"])
    places.rename_axis("place_id").to_csv(folder / "places.csv")
