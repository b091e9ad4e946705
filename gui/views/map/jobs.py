"""The map's work for a worker process. Nothing here imports Qt."""

from core.control import Control
from core.incident.travel import as_input_error
from core.plan.geography import Leg, Routes, find_routes
from core.roads.atlas import Atlas
from core.roads.source import MapSource
from core.roads.times import Journeys, RoadTimes


def read_atlas(source: MapSource, *, control: Control) -> Atlas:
    with as_input_error():
        return Atlas(source.streets(control))


def prepare(source: MapSource, *, control: Control) -> None:
    """So that the first closure or move is as quick as the next."""
    with as_input_error():
        source.network(control)


def find_times(source: MapSource, wanted: tuple[Journeys, ...], *, control: Control) -> tuple[RoadTimes, ...]:
    with as_input_error():
        return source.times(wanted, control)


def trace_routes(source: MapSource, legs: set[Leg], *, control: Control) -> Routes:
    with as_input_error():
        return find_routes(source, legs, control=control)
