"""Small made-up street maps. Positions are given as kilometres east and north."""

from xml.sax.saxutils import quoteattr

from core.incident.records import Cts, Incident, RoadClosure, Scenario, Settings, Site, Team
from core.roads.geometry import Flat

FLAT = Flat(40, 29)


def at(east, north, flat=FLAT):
    return tuple(flat.to_points((east, north))[0].round(7).tolist())


def road(*points, highway="secondary", **tags):
    """A secondary road is driven at the road speed: two minutes to a kilometre."""
    return points, {"highway": highway, **tags}


def osm(ways, marks=(), flat=FLAT):
    """The text of an extract, from each way's points and tags, and each lone point's."""

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())

    nodes = {point: {} for points, _ in ways for point in points} | dict(marks)
    ids = {point: number for number, point in enumerate(nodes, 1)}
    lines = [
        '<node id="{}" lat="{}" lon="{}">{}</node>'.format(ids[point], *at(*point, flat), tagged(tags))
        for point, tags in nodes.items()
    ]
    for number, (points, tags) in enumerate(ways, 1):
        refs = "".join(f'<nd ref="{ids[point]}"/>' for point in points)
        lines.append(f'<way id="{number}">{refs}{tagged(tags)}</way>')
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *lines, "</osm>"])


def write_map(path, ways, marks=(), flat=FLAT):
    path.write_text(osm(ways, marks, flat), encoding="utf-8")
    return path


# Two banks, each a ring of 1 km by 2, with a river between them and a bridge at either end.
TOWN = (
    road((1, 0), (0, 0), (0, 1), (0, 2), (1, 2), name="Çarşı <Ring> & Road"),
    road((1, 0), (1, 1), (1, 2), name="West Quay"),
    road((2, 0), (2, 1), (2, 2), name="East Quay"),
    road((2, 0), (3, 0), (3, 1), (3, 2), (2, 2), name="Hill Road"),
    road((1, 0), (2, 0), name="South Bridge", bridge="yes"),
    road((1, 2), (2, 2), name="North Bridge", bridge="yes"),
    (((1.2, -1), (1.8, -1), (1.8, 3), (1.2, 3), (1.2, -1)), {"natural": "water"}),
)
MARKS = (
    ((2.02, 0.5), {"amenity": "hospital", "name": "General"}),
    ((3.02, 1.5), {"amenity": "hospital", "name": "Hill Clinic"}),
    ((0.5, 1), {"place": "suburb", "name": "Old Town"}),
)
SOUTH, NORTH = RoadClosure("South Bridge", *at(1.5, 0)), RoadClosure("North Bridge", *at(1.5, 2))


def town(folder, *closures):
    """From Mill to General is 2 km over the South Bridge, and 4 km over the North Bridge."""
    path = folder / "town.osm"
    if not path.exists():
        write_map(path, TOWN, MARKS)
    return Incident(
        sites=(Site("Mill", 30, 10, *at(1, 0.5)), Site("Farm", 10, 10, *at(3, 0.5))),
        ctss=(Cts("General", "existing", 20, 20, *at(2, 0.5)),),
        teams=(
            Team("Fire", "SAR", latitude=at(2, 0.25)[0], longitude=at(2, 0.25)[1]),
            Team("Ward", "medical", at="General", stays=True),
        ),
        scenarios=(Scenario("Only", 1, 0.3),),
        road_closures=closures,
        settings=Settings(name="Town", periods=4, team_travel="by road", team_move=15, map_file=str(path)),
    )
