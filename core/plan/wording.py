"""Small pieces of text that every view of a plan words in the same way."""

import unicodedata
from collections.abc import Sequence

from core.incident.clock import clock
from core.incident.records import Cts, Incident, Settings, Site, Team


def isolated(name: str) -> str:
    """A name to put in a sentence. One written right to left is fenced off, or it reorders its neighbours."""
    if not name.isascii() and any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in name):
        return f"\N{FIRST STRONG ISOLATE}{name}\N{POP DIRECTIONAL ISOLATE}"
    return name


def listed(names: Sequence[str], most: int = 6) -> str:
    """Such as "A, B and C", or "A, B and 7 more". Names with commas get semicolons between them."""
    shown = [isolated(name) for name in names[:most]]
    if len(names) > most:
        shown.append(f"{len(names) - most:,} more")
    if any(", " in name for name in shown):
        return "; ".join(shown)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def teams_text(teams: float) -> str:
    """A number of teams, which may be a fraction."""
    return "<0.1" if 0.001 < teams < 0.05 else f"{abs(teams):.1f}".removesuffix(".0")


def percent(share: float) -> str:
    return f"{share * 100:.3g}%"


def span(settings: Settings, start_minute: float, end_minute: float) -> str:
    return f"{clock(settings, start_minute)} to {clock(settings, end_minute)}"


def period_span(settings: Settings, period: int) -> str:
    return span(settings, settings.minute(period), settings.minute(period + 1))


def coordinates(place: Site | Cts | Team) -> str:
    """Latitude and longitude to about a metre; empty where they are unknown."""
    if place.latitude is None or place.longitude is None:
        return ""
    return f"{place.latitude:.5f}, {place.longitude:.5f}"


def place_facts(place: Site | Cts) -> list[str]:
    """What limits the work there."""
    facts = ["Needs heavy gear"] if isinstance(place, Site) and place.needs_heavy_gear else []
    if place.max_teams is not None:
        facts.append(f"Room for {counted(place.max_teams, 'team')}")
    if isinstance(place, Cts) and place.free_beds is not None:
        facts.append(counted(int(place.free_beds), "free bed"))
    return facts


def team_facts(settings: Settings, team: Team) -> list[str]:
    """Where it starts, what it carries, and when it stops."""
    facts = []
    if team.at:
        facts.append(f"{'Stays' if team.stays else 'Starts'} at {isolated(team.at)}")
    elif base := coordinates(team):
        facts.append(f"Base at {base}")
    if team.heavy_gear:
        facts.append("Heavy gear")
    if team.available_from > settings.start:
        facts.append(f"Available from {clock(settings, team.available_from)}")
    if team.available_until is not None and team.available_until < settings.end:
        facts.append(f"Shift ends at {clock(settings, team.available_until)}")
    return facts


def closure_facts(incident: Incident) -> list[str]:
    """Sentences on the road closures, which count only with a map."""
    everywhere = {scenario.name for scenario in incident.scenarios}
    holds: dict[str, set[str]] = {}
    for row in incident.road_closures if incident.settings.map_file else ():
        holds.setdefault(row.name, set()).update([row.scenario] if row.scenario else everywhere)
    certain = [name for name, scenarios in holds.items() if scenarios == everywhere]
    possible = [name for name, scenarios in holds.items() if scenarios != everywhere]
    lists = ("Roads closed", certain), ("Roads that may be closed", possible)
    return [f"{words}: {listed(names, most=12)}." for words, names in lists if names]


def text_width(text: str) -> int:
    """In character cells: an East Asian letter takes two, and an accent none."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


def folded(text: str) -> str:
    """For searching: without case or accents, so that "carsi" finds "ÇARŞI" and "Çarşı"."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
