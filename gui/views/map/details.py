"""What the map says of a place or a badge under the pointer."""

from core.incident.arrays import GROUPS
from core.plan.people import whole
from core.plan.wording import isolated, listed, teams_text
from gui.drawing.maps.moment import Moment
from gui.drawing.maps.scene import Badge


def details(moment: Moment, found: Badge | int) -> str:
    p = found.place if isinstance(found, Badge) else found
    place = moment.places[p]
    name = isolated(place.name)
    if isinstance(found, Badge) and found.teams:
        return f"{'On the way to' if found.moving else 'At work at'} {name}:\n{listed(found.teams, most=12)}"
    if place.kind == "base":
        rows = [other.name for other in moment.places if (other.kind, other.point) == ("base", place.point)]
        return f"The base of {listed(rows, most=12)}"
    lines = [name, "{:.5f}, {:.5f}".format(*moment.points[p])]
    if place.kind == "closure":
        when = f", in {isolated(place.scenario)}" if place.scenario else ""
        lines += [f"Every road within {place.radius:g} m is shut{when}.", "Right-click to reopen it."]
    elif moment.geography:
        lines += _in_plan(moment, p)
    elif place.kind == "site":
        lines.append(f"Reported trapped: {place.casualties:g}")
    if p in moment.cut_off:
        lines.append(moment.cut_off[p])
    return "\n".join(lines)


def _in_plan(moment: Moment, p: int) -> list[str]:
    assert moment.geography
    plan, s, t, sites = moment.geography.plan, moment.scenario, moment.period, moment.geography.sites
    lines = ["Closed or not set up"] if p in moment.closed else []
    lines.append(f"{'SAR' if p < sites else 'Medical'} teams at work: {teams_text(moment.teams[p])}")
    if p < sites:
        lines.append(f"Trapped at the end of the period: {whole(float(plan.trapped[s, p, t])):,}")
    queue = plan.site_queues[s, p, :, t] if p < sites else plan.cts_queues[s, p - sites, :, t]
    waiting = ", ".join(f"{whole(people):,} {group}" for people, group in zip(queue, GROUPS, strict=True))
    wait = f"Waiting for {'transport' if p < sites else 'treatment'}: {waiting}"
    return [*lines, wait, "The numbers of people are the model's ideal."]
