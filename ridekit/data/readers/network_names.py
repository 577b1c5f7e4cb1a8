"""The usual names of the columns of a network's tables, the likeliest first. Points are named as in every table."""

# For each quantity, the spellings of each unit (its symbol first), and its size in the first unit.
UNITS: dict[str, dict[str, float]] = {
    "length": {
        "m metres metre meters meter": 1,
        "km kilometres kilometre kilometers kilometer": 1000,
        "ft feet foot": 0.3048,
        "mi miles mile": 1609.344,
    },
    "time": {"s seconds second secs sec": 1, "min minutes minute mins": 60, "h hours hour hr": 3600},
    "speed": {"km/h kph kmph": 1, "mph": 1.609344, "m/s mps": 3.6, "knots": 1.852},
}
# A heading is one of these, with or without a unit.
STEMS = {
    "length": "length distance len dist",
    "time": "traveltime freeflowtime time duration",
    "speed": "speed maxspeed speedlimit freespeed freeflowspeed",
}
# OpenStreetMap's tags for who may pass, the most specific first.
ACCESS_TAGS = ["motorcar", "motor_vehicle", "vehicle", "access"]


def _with_units(quantity: str) -> str:
    units = " ".join(UNITS[quantity]).replace("/", "").split()
    return " ".join(stem + unit for stem in STEMS[quantity].split() for unit in [*units, ""])


_ACCESS = {tag: tag.replace("_", "") for tag in ACCESS_TAGS}
NODES = {
    "node_id": "nodeid id osmid node nodeindex",
    "barrier": "barrier",
    "locked": "locked",
    "stop_only": "isstoponly",
    **_ACCESS,
}
EDGES = {
    "u": "from u source fromnode fromnodeid fromid tail startnode anode initnode",
    "v": "to v target tonode tonodeid toid head endnode bnode termnode",
    "length_m": f"lengthm length distancem {_with_units('length')}",
    "travel_time_s": f"traveltimes traveltime times {_with_units('time')}",
    "speed_kph": f"speedkph speedkmh maxspeed speedlimit {_with_units('speed')}",
    "speed_forward": "maxspeedforward",
    "speed_backward": "maxspeedbackward",
    "highway": "highway roadclass fclass class facilitytype facilityt linktypename",
    "oneway": "oneway isoneway directed dirtravel",
    "two_way": "twoway istwoway bidirectional",
    "junction": "junction",
    "allowed_uses": "alloweduses allowedus modes",
    **_ACCESS,
}
