"""What OpenStreetMap's tags mean for a rescue vehicle, and for the drawing."""

from collections.abc import Callable

from core.roads.streets import Landmark, Road, Scenery, Trait

Tags = Callable[[str], str | None]  # the value of a key

_ROADS = {
    "motorway": Road.MOTORWAY,
    "trunk": Road.TRUNK,
    "primary": Road.PRIMARY,
    "secondary": Road.SECONDARY,
    "tertiary": Road.TERTIARY,
    "motorway_link": Road.PRIMARY,
    "trunk_link": Road.PRIMARY,
    "primary_link": Road.SECONDARY,
    "secondary_link": Road.TERTIARY,
    "tertiary_link": Road.TERTIARY,
    "unclassified": Road.STREET,
    "residential": Road.STREET,
    "road": Road.STREET,
    "living_street": Road.LANE,
    "service": Road.LANE,
    "track": Road.LANE,
    "pedestrian": Road.NO_TRAFFIC,
    "busway": Road.NO_TRAFFIC,
}
_SCENERY = {
    ("natural", "coastline"): Scenery.COAST,
    ("natural", "water"): Scenery.WATER,
    ("waterway", "riverbank"): Scenery.WATER,
    ("waterway", "dock"): Scenery.WATER,
    ("landuse", "reservoir"): Scenery.WATER,
    ("waterway", "river"): Scenery.RIVER,
    ("waterway", "canal"): Scenery.STREAM,
    ("waterway", "stream"): Scenery.STREAM,
    ("railway", "rail"): Scenery.RAILWAY,
    ("leisure", "park"): Scenery.PARK,
    ("landuse", "forest"): Scenery.PARK,
    ("landuse", "cemetery"): Scenery.PARK,
    ("natural", "wood"): Scenery.PARK,
}
_LANDMARKS = {
    ("amenity", "hospital"): Landmark.HOSPITAL,
    ("healthcare", "hospital"): Landmark.HOSPITAL,
    ("place", "city"): Landmark.CITY,
    ("place", "town"): Landmark.TOWN,
    ("place", "suburb"): Landmark.DISTRICT,
    ("place", "village"): Landmark.DISTRICT,
    ("place", "quarter"): Landmark.NEIGHBOURHOOD,
    ("place", "neighbourhood"): Landmark.NEIGHBOURHOOD,
    ("place", "hamlet"): Landmark.NEIGHBOURHOOD,
}
_MOTORWAYS = ("motorway", "motorway_link")
_ACCESS = ("emergency", "motorcar", "motor_vehicle", "vehicle", "access")  # the first that is given decides

LANDMARK_TAGS = tuple(_LANDMARKS)
AREA_TAGS = (*_SCENERY, *_LANDMARKS)


def road_tags(least: Road) -> list[tuple[str, str]]:
    return [("highway", value) for value, kind in _ROADS.items() if kind <= least]


def road(tags: Tags) -> tuple[Road, int, bool] | None:
    """A road's class, its traits, and whether it is one-way against the order of its points."""
    highway = tags("highway") or ""
    if highway not in _ROADS or tags("area") == "yes":
        return None
    kind = _ROADS[highway]
    access = next(filter(None, map(tags, _ACCESS)), None)
    if access == "no":
        kind = Road.NO_TRAFFIC
    elif access == "private" or (kind is Road.NO_TRAFFIC and tags("emergency") in ("yes", "designated")):
        kind = Road.LANE
    implied = highway == "motorway" or tags("junction") in ("roundabout", "circular")
    one_way = tags("oneway") or ("yes" if implied else "no")
    against = one_way in ("-1", "reverse")
    traits = Trait.ONE_WAY.value if against or one_way in ("yes", "true", "1") else 0
    if tags("bridge") not in (None, "no"):
        traits |= (Trait.BRIDGE | Trait.NO_STOPPING).value
    if tags("tunnel") not in (None, "no", "building_passage"):
        traits |= (Trait.TUNNEL | Trait.NO_STOPPING).value
    if highway in _MOTORWAYS:
        traits |= Trait.NO_STOPPING.value
    return kind, traits, against


def scenery(tags: Tags) -> Scenery | None:
    if tags("tunnel") not in (None, "no") or tags("service"):  # culverts and sidings
        return None
    return next((kind for (key, value), kind in _SCENERY.items() if tags(key) == value), None)


def landmark(tags: Tags) -> Landmark | None:
    return next((kind for (key, value), kind in _LANDMARKS.items() if tags(key) == value), None)


def name(tags: Tags) -> str:
    return " ".join((tags("name") or tags("ref") or "").split())
