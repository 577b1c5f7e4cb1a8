"""The usual names of columns, and finding them among a table's headings."""

import re
from collections.abc import Collection, Iterable, Mapping
from itertools import product
from typing import Any

from ridekit.checks import InputError, check_type, did_you_mean
from ridekit.data.readers import network_names


def _joined(*parts: str) -> str:
    """Every name that is made of one word of each part. ``_`` is no word."""
    return " ".join("".join(words).replace("_", "") for words in product(*map(str.split, parts)))


ANY_TIME = "time timestamp datetime gpstime recordedat trackedat t ts"
_AXES = {
    "lon": "lon longitude lng long x xcoord xcoordinate coordx posx easting east",
    "lat": "lat latitude y ycoord ycoordinate coordy posy northing north",
}
_ENDS = {
    "origin": "origin orig o pickup pu start from source home",
    "destination": "destination dest d dropoff do end to target work",
}
_END_POINTS = {
    f"{end}_{axis}": f"{_joined(words, '_ centroid station', names)} {_joined(names, words)}"
    for end, words in _ENDS.items()
    for axis, names in _AXES.items()
}
_ZONE = "zone zoneid taz locationid sa1 sa2 communityarea censustract"
_END_IDS = {
    **{f"{end}_zone": f"{_joined(words, _ZONE)} {_joined('zone', words)}" for end, words in _ENDS.items()},
    **{f"{end}_node": _joined(words, "node nodeid") for end, words in _ENDS.items()},
    "origin": "origin orig o from start source originid fromid",
    "destination": "destination dest d to end target destinationid destid toid",
}
_UNITS = "_ s sec seconds min minutes h hours"
_ARRIVE = _joined("arrive arrival arrivaltime arrivetime", _UNITS)
_DEPART = _joined("departuretime departtime deptime departure depart", _UNITS)
_POINT = {**_AXES, "geometry": "geometry geom wkt thegeom"}
_STOP = "stop stopsequence sequence seq stoporder order stopnumber stopno stopindex"
_ACTIVITY = "activity activitytype purpose kind category fclass type amenity shop"
_MODE = "mode travelmode mainmode transportmode linkmode"
_DATE = "date tripdate traveldate servicedate pickupdate departuredate startdate day weekday dayofweek dow"
_PERSON = "personid persid person agentid userid"

# For each kind of table, each field's usual names as `simple` spells them, the likeliest first.
_USUAL = {
    "trips": {
        "trip_id": "tripid trip requestid rideid pathid paxid id",
        "stop": _STOP,
        **_POINT,
        **_END_POINTS,
        **_END_IDS,
        "count": "count trips tripcount ntrips numtrips numberoftrips totaltrips flow flows volume demand all",
        "time": f"""{_DEPART} pickupdatetime tpeppickupdatetime lpeppickupdatetime trippickupdatetime requesttime
            requestdatetime rqtime treq pickuptime starttime startime startedat tripstarttimestamp startdatetime
            periodstart time datetime timestamp times""",
        "time_s": "",
        "period": "period timeperiod timeofday interval hour departurehour",
        "period_end": "periodend endtime",
        "date": _DATE,
        "earliest": "earliest earliesttime earliestdeparture earliestpickup earliestpickuptime earliests",
        "latest": "latest latesttime latestarrival latestarrivaltime latests",
        "latest_pickup": "latestpickup latestpickuptime latestdeparture latestdeparturetime",
        "arrival": f"""{_ARRIVE} dropoffdatetime tpepdropoffdatetime lpepdropoffdatetime tripdropoffdatetime dropofftime
            arrtime stoptime endedat finishedat tripendtimestamp enddatetime""",
        "max_ride_s": _joined("maxride maxridetime", _UNITS),
        "max_detour": "maxdetour maxreldetour",
        "party_size": "partysize passengercount passengers numberpassenger party pax",
        "seats": "seats spareseats freeseats",
        "role": "role",
        "taxi_id": "taxiid taxi vehicleid medallion",
        "person_id": _PERSON,
        "mode": _MODE,
    },
    "tracks": {
        "track_id": "trackid track trajectoryid trajid tid tripid taxiid vehicleid deviceid id",
        **_POINT,
        "time": f"{ANY_TIME} times",
        "time_s": "",
        "date": _DATE,
        "user": "user userid uid personid person",
    },
    "diaries": {
        "person_id": f"{_PERSON} pid id",
        "stop": _STOP,
        "activity": _ACTIVITY,
        **_POINT,
        "arrive_s": f"{_ARRIVE} starttime start",
        "depart_s": f"{_DEPART} endtime end",
        "date": _DATE,
        "flexible_time": "flexibletime",
        "flexible_place": "flexibleplace flexiblelocation",
        "mode": _MODE,
        # VISTA's trip table
        "origin_zone": "originzone origsa1 origsa2",
        "destination_zone": "destinationzone destsa1 destsa2",
        "start_min": "startmin startime",
        "end_min": "endmin arrtime",
        "origin_activity": "originactivity origplace2 origplace1",
        "destination_activity": "destinationactivity destplace2 destplace1",
        "destination_class": "destplace1",
        **_END_POINTS,
    },
    "places": {"place_id": "placeid place poiid id osmid", "activity": _ACTIVITY, **_POINT},
    "vehicles": {
        "vehicle_id": "vehicleid vehicle vehid taxiid id name",
        **{axis: _joined("_ start depot", names) for axis, names in _AXES.items()},
        "geometry": _POINT["geometry"],
        "capacity": "capacity seats vehiclecapacity maxpassengers",
        "shift_start": _joined("shiftstart starttime servicebegin start", _UNITS),
        "shift_end": _joined("shiftend endtime serviceend end", _UNITS),
        "date": _DATE,
        "returns": "returns return returntodepot",
    },
    "zones": {
        "zone_id": "zoneid locationid taz tazid zone sa1 sa17dig11 sa17dig16 sa1main11 sa1main16 sa1code21 geoid",
        **_AXES,
        "geometry": "boundary geometry geom wkt thegeom",  # GMNS has a zone's polygon in `boundary`
    },
    "nodes": network_names.NODES | _POINT,
    "edges": network_names.EDGES | {"geometry": _POINT["geometry"]},
}
FIELDS = {kind: {field: names.split() for field, names in fields.items()} for kind, fields in _USUAL.items()}


def simple(name: object) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", str(name).casefold())


def _bare(heading: object) -> str:
    """`simple`, without a remark such as ``(WGS84)``. A unit that changes the meaning is never dropped."""
    remark = r"(?i)(?<=itude)_?e7$|[(\[]\s*(wgs ?84|deg\w*|°|dd|m|s|local|optional|required)\s*[)\]]"
    return simple(re.sub(remark, "", str(heading)))


class Names:
    """The names to look for in one kind of table: those in the user's `columns`, then the usual ones.

    One `columns` may serve several tables, so an entry for a field or a heading that this table lacks is no error.
    A key such as ``places.lon`` applies to that kind of table alone, and the value None leaves a field unread.
    """

    def __init__(self, kind: str, columns: Mapping[str, Any] | None = None) -> None:
        self.kind = kind
        self.columns = columns = columns or {}
        _check_keys(columns)
        wishes = {field: columns.get(f"{kind}.{field}", columns.get(field, "")) for field in FIELDS[kind]}
        self.given = {field: str(name) for field, name in wishes.items() if name not in ("", None)}
        self.usual = {field: FIELDS[kind][field] for field, name in wishes.items() if name is not None}
        spelled = [_bare(name) for name in self.given.values() if not name.isdecimal()]  # a position is no name
        self._known = set(spelled).union(*FIELDS[kind].values())

    def score(self, cells: Iterable[object]) -> int:
        """How many known names a row holds."""
        return len(self._known.intersection(map(_bare, cells)))

    def find(self, headings: Collection[str]) -> tuple[dict[str, str], set[str]]:
        """The heading of each field that is there; and the fields that `columns` chose."""
        found = {}
        for field, name in self.given.items():
            if alike := [heading for heading in headings if simple(heading) == simple(name)]:
                found[field] = name if name in alike else alike[0]
        chosen = set(found)
        for field in self.usual:
            if free := [heading for heading in self.among(field, headings) if heading not in found.values()]:
                found.setdefault(field, free[0])
        if max(map(len, headings)) == 10:  # as in a shapefile, which cuts them to that
            for heading in headings:
                if len(heading) == 10 and heading not in found.values() and (whole := self._completed(heading)):
                    found.setdefault(whole, heading)
        return found, chosen

    def among(self, field: str, headings: Iterable[str]) -> list[str]:
        """The headings that are usual names of `field`, the likeliest first."""
        names = self.usual.get(field, [])
        return sorted((one for one in headings if _bare(one) in names), key=lambda one: names.index(_bare(one)))

    def _completed(self, heading: str) -> str | None:
        """The one field that has a name which starts so. A date serves as the time too, if it has one."""
        fields = [field for field, names in self.usual.items() if any(n.startswith(simple(heading)) for n in names)]
        fields = [field for field in fields if field not in _END_IDS]
        return fields[-1] if len(fields) == 1 or fields == ["time", "date"] else None


def _check_keys(columns: Any) -> None:
    check_type("columns", columns, Mapping, 'a dict from our names to yours, such as {"lon": "X"}')
    valid = [key for kind, fields in FIELDS.items() for field in fields for key in (field, f"{kind}.{field}")]
    for key, name in columns.items():
        if key not in valid:
            fix = f" Turn it round: {{{name!r}: {key!r}}}." if name in valid else did_you_mean(key, valid)
            raise InputError(f"columns has the key {key!r}, but its keys are our names and its values yours.{fix}")
