"""A street map: the roads, and the water and names that they are drawn among."""

from dataclasses import dataclass
from enum import IntEnum, IntFlag
from functools import cached_property

import numpy as np

from core.roads.geometry import Circle, Flat, Lines

CREDIT = "© OpenStreetMap contributors"


class MapError(Exception):
    """A map that can't be used. Its text is for the user, and names the file and the cause."""


class Road(IntEnum):
    MOTORWAY = 0
    TRUNK = 1
    PRIMARY = 2
    SECONDARY = 3
    TERTIARY = 4
    STREET = 5
    LANE = 6  # a living street, a service road or a track
    NO_TRAFFIC = 7  # drawn, but never driven


SPEEDS = np.array([1.8, 1.5, 1.15, 1.0, 0.9, 0.7, 0.4, 0.4])  # [Road] as multiples of the road speed


class Trait(IntFlag):
    ONE_WAY = 1  # in the order of its points
    BRIDGE = 2
    TUNNEL = 4
    NO_STOPPING = 8  # no place is reached from it


class Scenery(IntEnum):
    """The first two are rings: anticlockwise around an area, and clockwise around a hole in it."""

    PARK = 0
    WATER = 1
    RIVER = 2
    STREAM = 3
    COAST = 4
    RAILWAY = 5


class Landmark(IntEnum):
    CITY = 0
    TOWN = 1
    DISTRICT = 2
    NEIGHBOURHOOD = 3
    HOSPITAL = 4


@dataclass(frozen=True, eq=False)
class StreetMap:
    roads: Lines  # of the kinds in Road
    nodes: np.ndarray  # [point of the roads] the same number wherever roads meet
    traits: np.ndarray  # [road]
    scenery: Lines
    landmarks: Lines  # of one point each
    made_up: bool = False  # by its own account, and so not OpenStreetMap's to be credited with

    @cached_property
    def flat(self) -> Flat:
        return Flat.around(self.roads.points)

    @cached_property
    def km(self) -> np.ndarray:
        """[point of the roads, 2] on `flat`."""
        return self.flat.to_km(self.roads.points)

    @cached_property
    def corners(self) -> np.ndarray:
        """[2, 2] the south-west and north-east of the roads, on `flat`."""
        return np.array([self.km.min(axis=0), self.km.max(axis=0)])

    @cached_property
    def driven(self) -> np.ndarray:
        """The segments that vehicles may use."""
        segments = self.roads.segments
        return segments[self.roads.kind[self.roads.line[segments]] != Road.NO_TRAFFIC]

    def is_shut_by(self, closure: Circle) -> bool:
        """Whether it touches a road that vehicles may use."""
        return bool(
            (self.roads.kind[self.roads.line[self.roads.within(closure)[0]]] != Road.NO_TRAFFIC).any()
        )

    @property
    def credit(self) -> str:
        return "A made-up map" if self.made_up else CREDIT
