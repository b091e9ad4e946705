"""The six scenarios of Baghaian & Rasay (2023), Table 1."""

from dataclasses import dataclass

Range = tuple[float, float]


@dataclass(frozen=True)
class Severity:
    """A column of Table 1. The paper gives no figure for the damage."""

    name: str
    probability: float
    red_share: Range
    casualties: Range
    walk_ins: Range  # of each group, a period
    most_damage: float


TABLE_1 = (
    Severity("Low, day", 0.25, (0, 0.2), (100, 200), (20, 70), 0.3),
    Severity("Low, night", 0.25, (0.1, 0.3), (150, 300), (50, 100), 0.42),
    Severity("Medium, day", 0.15, (0.2, 0.4), (200, 400), (70, 130), 0.54),
    Severity("Medium, night", 0.15, (0.3, 0.5), (300, 500), (100, 150), 0.66),
    Severity("High, day", 0.1, (0.4, 0.6), (400, 700), (120, 170), 0.78),
    Severity("High, night", 0.1, (0.5, 0.7), (500, 1000), (150, 200), 0.9),
)
