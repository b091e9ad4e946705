"""The transport officer's sheet: the radio rule, what each CTS can treat, the rides, and every "Send to"."""

import itertools

from core.incident.records import Site
from core.plan.sending import IN_TURN, RADIO_RULE, RIDES, Rides, capacities
from core.plan.timeline import place_code
from core.plan.wording import closure_facts, coordinates, isolated
from gui.printing.form import Form
from gui.printing.paper import Cell, Text, headings

_MOST_RIDES = 24  # from one site
_MOST_NAMED = 6  # with more staffed CTSs than these, the rides give their codes
_WAIT = (
    "To reckon the wait, keep a tally of the patients queued at each CTS and on their way to it, "
    "and count the minutes below for each. Leave out a CTS that has no free bed."
)


def transport_sheet(form: Form) -> None:
    paper, contact = form.paper, form.settings.coordinator_contact or ""
    form.open("CASUALTY TRANSPORT", "Transport officer", ("3. Coordinator contact", contact))
    paper.section("4. With radio: send each ambulance yourself")
    paper.row([Text(RADIO_RULE, 11, bold=True)], [1], paper.colours.grey(0.04), boxed=True, pad=5)
    paper.y += 3
    paper.paragraph(Text(_WAIT, 9), gap=0)
    paper.section("5. What each CTS can treat")
    ctss, staffed = form.plan.incident.ctss, form.plan.medical_teams.any(axis=1)
    codes = {cts.name: place_code("cts", j) for j, cts in enumerate(ctss) if staffed.sum() > _MOST_NAMED}
    _capacities(form, codes)
    paper.section("6. The rides, and where ambulances go without radio", needs=140)
    paper.paragraph(Text(" ".join([IN_TURN, RIDES, *closure_facts(form.plan.incident)]), 8.5))
    rides = Rides(form.plan)
    form.send_to_table(
        [(_site(site, rides, codes), form.sendings.get(site.name, [])) for site in form.plan.incident.sites]
    )
    form.sign(7)


def _capacities(form: Form, codes: dict[str, str]) -> None:
    rows: list[list[Cell]] = []
    for j, cts in enumerate(form.plan.incident.ctss):
        beds = "" if cts.free_beds is None else f"{int(cts.free_beds):,} free beds in all"
        if spells := list(capacities(form.plan, j)):
            rows.append(
                [
                    Text(
                        " · ".join(
                            filter(None, [codes.get(cts.name), isolated(cts.name), coordinates(cts), beds])
                        ),
                        9,
                        bold=True,
                    )
                ]
            )
        for spell in spells:
            rates = spell.red, spell.yellow
            figures = (
                str(spell.teams),
                *map(_figure, rates),
                *(_figure(60 / rate) if rate else "–" for rate in rates),
            )
            rows.append([Text(spell.time, 8.5), *(Text(figure, 8.5, right=True) for figure in figures)])
    if not rows:
        form.paper.paragraph("No CTS is staffed in this plan.")
        return
    names = "Staffed", "Teams", "Red an hour", "or yellow an hour", "Minutes for a red", "for a yellow"
    form.paper.table(headings(*names, figures_from=1), [2.2, 0.8, 1.3, 1.6, 1.6, 1.2], rows, pad=1)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def _site(site: Site, rides: Rides, codes: dict[str, str]) -> Cell:
    ctss = rides.within_reach(site.name)
    more = [f"and {len(ctss) - _MOST_RIDES} farther"] * (len(ctss) > _MOST_RIDES)
    each = (f"{codes.get(c) or isolated(c)}\N{NO-BREAK SPACE}({rides.length(site.name, c)})" for c in ctss)
    reach = " · ".join([*itertools.islice(each, _MOST_RIDES), *more])
    return [
        Text(" · ".join(filter(None, [f"From {isolated(site.name)}", coordinates(site)])), 9, bold=True),
        Text(f"Rides: {reach}" if ctss else "No staffed CTS is within reach. Call the coordinator.", 8),
    ]
