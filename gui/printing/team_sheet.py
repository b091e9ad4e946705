"""A team's sheet, with the blocks of the ICS 204 assignment list."""

import itertools
import math
from functools import partial

from core.incident.records import Team
from core.plan.sending import IN_TURN, RIDES, Sending
from core.plan.timeline import PAUSES, Bar, Lane, drive_text, place_of
from core.plan.wording import closure_facts, coordinates, isolated, listed, place_facts, team_facts
from gui.printing.form import SIGNATURES, THIRDS, Form
from gui.printing.paper import Cell, Text, headings

_MAP_HEIGHTS = 130, 320  # the least and the most
_GROUPS = {"SAR": "Search and rescue", "medical": "Medical", "ambulance": "Transport"}
_PERSONNEL = "4. Operations Personnel: Section Chief", "Branch Director", "Division/Group Supervisor"
_BY_RADIO = "If the transport officer names a CTS by radio, that takes the place of “Send to”."
_INSTRUCTIONS = {
    "SAR": (
        "Finish a rescue that you have begun before you leave. Skip a site that is known to be clear, "
        "or whose time is up. If the next site has no room for you, wait before you move.",
        f"{IN_TURN} {_BY_RADIO}",
    ),
    "medical": (
        "Keep to your times, whatever the queue. The CTS's own sheet gives its arrivals. "
        "Triage is for the medical lead.",
    ),
    "ambulance": (f"{IN_TURN} {_BY_RADIO}",),
}


def team_sheet(form: Form, names: list[str], team: Team) -> None:
    """Ambulances of one row have the same orders, and may share a sheet."""
    paper, settings = form.paper, form.settings
    subject = names[0] if len(names) == 1 else f"{isolated(names[0])} to {isolated(names[-1])}"
    form.open("ASSIGNMENT LIST (ICS 204)", subject, ("3. Branch/Division/Group", _GROUPS[team.type]))
    paper.boxes([(caption, "") for caption in _PERSONNEL], THIRDS, least=28)
    fields = ("5. Resources Assigned", subject), ("Leader", team.leader or ""), ("Persons", "")
    paper.boxes([*fields, ("Contact", team.contact or "")], [THIRDS[0], THIRDS[1] - 0.35, 0.35, THIRDS[2]])
    facts = [listed(names, most=60)] * (len(names) > 1) + team_facts(settings, team)
    if facts:
        paper.row([Text(". ".join(facts) + ".", 9)], [1], boxed=True)
    paper.section("6. Work Assignments")
    if team.type == "ambulance":
        others = ", with others there for the same CTS" * (settings.patients_per_ambulance >= 2)
        paper.paragraph(
            "When you are free, fetch the patient who has waited longest at any site, "
            f"{settings.triage_order}{others}. Take them where that site's "
            "“Send to” says: its SAR team and the transport officer have it."
        )
    elif team.type == "SAR":
        _sites(form, form.lanes[names[0]], team)
        _destinations(form, form.lanes[names[0]], team)
    else:
        _stations(form, form.lanes[names[0]])
    _foot(form, names[0], team)


def _place(form: Form, lane: Lane, bar: Bar, number: int | None) -> Cell:
    place = place_of(form.plan, lane, bar)
    name = f"{number}. {isolated(place.name)}" if number else place.name
    details = " · ".join(filter(None, [coordinates(place), *place_facts(place)]))
    return [Text(name, 10, bold=True), *([Text(details, 8, muted=True)] if details else [])]


def _sites(form: Form, lane: Lane, team: Team) -> None:
    """A SAR team's list: its times are the latest, since it goes on when a site is clear."""
    bars = [bar for bar in lane.bars if bar.name]
    moves = {after: bar for bar, after in itertools.pairwise(bars) if bar.activity == "move"}
    stops = [bar for bar in bars if bar.activity == "work" or bar is bars[-1]]
    rows: list[list[Cell]] = []
    for number, bar in enumerate(stops, 1):
        move = bar if bar.activity == "move" else moves.get(bar)
        times = [
            Text(form.span(bar.start, bar.end) if bar.activity == "work" else "On arrival", 9.5, bold=True)
        ]
        if move:
            drive = f", {drive_text(move)}" if move.drive else ""
            times.append(Text(f"Set off by {form.clock(move.start)}{drive}", 8, muted=True))
        if number < len(stops):
            following = f"site\N{NO-BREAK SPACE}{number + 1}, {isolated(stops[number].name)}"
            then = f"When it is clear, or at {form.clock(bar.end)}, go on to {following}."
        elif team.stays:
            then = "Stay here throughout. Report when it is clear."
        else:
            shift = " or your shift ends" * (lane.bars[-1].activity == "off")
            then = f"Stay until it is clear{shift}. Then report to the coordinator for your next task."
        rows.append([_place(form, lane, bar, number), times, Text(then, 9)])
    if rows:
        form.paper.table(headings("Search and rescue at", "Planned for", "Then"), [3.6, 2.5, 3.4], rows)
    else:
        form.paper.paragraph("This team has no list. Report to the coordinator, who will name a site.")


def _destinations(form: Form, lane: Lane, team: Team) -> None:
    """From the start of its shift, since the team may come early, until it must have left."""
    work = [bar for bar in lane.bars if bar.activity == "work"]
    leaves = {bar.name: math.inf if bar is work[-1] else form.settings.minute(bar.end) for bar in work}
    by_site: dict[str, list[Sending]] = {}
    for site, minute in leaves.items():
        for row in form.sendings.get(site, ()):
            if row.order.start_minute < minute and row.order.end_minute > team.available_from:
                by_site.setdefault(site, []).append(row)
    if cut_off := [site for site in leaves if site not in form.sendings]:
        form.paper.y += 4
        form.paper.paragraph(
            Text(f"No staffed CTS is within reach of {listed(cut_off)}. Call the coordinator.", 9, bold=True),
            gap=0,
        )
    if not by_site:
        return
    form.paper.y += 6
    form.paper.need(60)
    form.send_to_table(
        [(Text(f"From {isolated(site)}", 9, bold=True), rows) for site, rows in by_site.items()]
    )
    named = {name for rows in by_site.values() for row in rows for name in row.ctss}
    positions = [
        f"{isolated(cts.name)}: {coordinates(cts)}."
        for cts in form.plan.incident.ctss
        if cts.name in named and coordinates(cts)
    ]
    form.note(" ".join([RIDES, *positions]))


def _stations(form: Form, lane: Lane) -> None:
    rows: list[list[Cell]] = []
    numbers = itertools.count(1)
    for bar in lane.bars:
        work = bar.activity == "work"
        task = {"work": "Treat casualties at", "move": "Move to", **PAUSES}[bar.activity]
        drive = f": {drive_text(bar)}" if bar.drive else ""
        place = _place(form, lane, bar, next(numbers)) if work else Text(isolated(bar.name) + drive, 9)
        rows.append([Text(form.span(bar.start, bar.end), bold=work), Text(task, bold=work), place])
    form.paper.table(headings("Time", "Task", "Place"), [2.3, 2, 5.2], rows)


def _foot(form: Form, name: str, team: Team) -> None:
    """Blocks 7 to 9. The route is in block 7 if there is room, and else overleaf."""
    paper, closures = form.paper, [Text(text, 9, bold=True) for text in closure_facts(form.plan.incident)]
    instructions = [*closures, *(Text(text, 8.5) for text in _INSTRUCTIONS[team.type])]
    after, route = 34 + SIGNATURES, partial(form.maps.route, team=name)
    needed = paper.height_of(*instructions) + 20 + after
    paper.y += 7
    paper.need(needed)
    has_route = form.maps.has_route(name)
    fits = has_route and paper.room >= needed + _MAP_HEIGHTS[0]
    cell = [Text("7. Special Instructions", 7.5, muted=True), *instructions]
    paper.row([cell], [1], boxed=True, least=0 if fits else min(90, paper.room - after), pad=4)
    if fits:
        paper.picture(route, *_MAP_HEIGHTS, keep=after)
    contacts = [("8. Communications: the coordinator", form.settings.coordinator_contact or "")]
    paper.boxes([*contacts, ("The transport officer", "")], [1, 1])
    form.sign(9)
    if has_route and not fits:
        paper.turn()
        paper.picture(route, *_MAP_HEIGHTS)
