"""The self-test's trials, in the worker, of libraries that load only when a user's file needs them."""

import base64
from importlib import import_module
from pathlib import Path

from core.control import Control
from core.exchange.formats.encodings import guess_encoding
from core.incident.positions import position_in
from core.incident.records import Cts, Incident, Scenario, Settings, Site
from core.incident.travel import ride_minutes
from core.incident.validation import checked, to_document

# An .osm.pbf of one made-up street: 1.1 km north from 40 N, 29 E, and then 0.9 km east.
_STREET = (
    "AAAADQoJT1NNSGVhZGVyGDsQLxo3eJxT4vMvzg1OzkjNTdQNM9AzU+JySc0rTvXLT0ktbmIUyMlMyi/OzSzN1TfSMzLWMwQAX2cO"
    "kwAAAAsKB09TTURhdGEYRxBFGkN4nONi4WLgYhCyFbLmYmZiYtKS5GJmYGAQAhFSIEIJRGgxMzEwOHE2TNjzl+nALB4GL86GTSem"
    "MDEA2UEgeQDsVArCAAAACwoHT1NNRGF0YRhXEEsaU3ic49LiYuBiz8hMzyhPrORiyUvMTeXiLkotzkxJzSvJTMzh4jjcnlh0dP6R"
    "jVwMQrJS0hyMQkyMTFJMzCxKXBwMAgwSDAoMGqxOzExMTAD4ehBG"
)


class Failure(Exception):
    pass


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Failure(otherwise)


def read_map(folder: Path, *, control: Control) -> str:
    path = folder / "Çarşı 地図" / "Köprü 橋.osm.pbf"
    path.parent.mkdir()
    path.write_bytes(base64.b64decode(_STREET))
    places = (Site("South", 1, 1, 40, 29),), (Cts("East", "existing", 1, 1, 40.01, 29.01),)
    incident = Incident(*places, (), (Scenario("Only", 1, 0.5),), settings=Settings(map_file=str(path)))
    incident = checked(to_document(incident))
    minutes = ride_minutes(incident).item()
    require(incident.road_times and 3.9 < minutes < 8, f"2 km along a street take {minutes:g} min")
    return f"read from {path.parent.name}, and a route found"


def read_other_files(*, control: Control) -> str:
    for text, encoding in (("Kadıköy;Bağcılar;yaralı", "cp1254"), ("Школа;Рынок;Больница", "cp1251")):
        guess = guess_encoding(text.encode(encoding))
        require(guess == encoding, f"text in {encoding} was taken for {guess}")
    for grid in ("10S EG 5123 8234", "10S 551230 4182340"):
        latitude, longitude = position_in(grid) or (0, 0)
        require(abs(latitude - 37.787) + abs(longitude + 122.418) < 0.001, f"{grid} is misread")
    import_module("shapefile")
    return "encodings, MGRS, UTM and shapefiles"
