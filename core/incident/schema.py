"""The incident workbook, declared once.

Editors, validation, the template, tooltips and the reference page are all driven from here.
A column's `key` is the field of the same name in `core.incident.records`.
"""

from dataclasses import dataclass, replace
from enum import Enum

from core.incident.limits import MOST_PERIODS, MOST_PLACES, MOST_ROWS, MOST_SCENARIOS, MOST_TEAMS

FORMAT_VERSION = 2  # the newest


class Kind(Enum):
    TEXT = "text"
    NAME = "name"  # text that identifies a row, or that other rows refer to
    REFERENCE = "reference"
    CHOICE = "choice"
    YES_NO = "yes or no"
    NUMBER = "number"
    WHOLE = "whole number"
    SHARE = "share"  # 0 to 1, which people also write as a percentage
    MINUTES = "minutes"
    CLOCK = "clock time"  # held as "HH:MM" or "YYYY-MM-DD HH:MM"


@dataclass(frozen=True)
class Column:
    """A column of a sheet, or one setting."""

    key: str
    header: str
    kind: Kind
    help: str
    required: bool = False
    default: str | float | None = None
    minimum: float | None = None
    maximum: float | None = None
    above_minimum: bool = False  # the minimum itself is not allowed
    choices: tuple[str, ...] = ()  # for a reference, the built-in names that it may also take
    refers_to: tuple[str, ...] = ()  # sheets whose first column holds the names
    people: bool = False  # a head count: never guessed to be a fraction, nor shared between rows
    factor: bool = False  # a multiplier, which people also write as a percentage
    since: int = 1  # the format version that brought it


@dataclass(frozen=True)
class Sheet:
    key: str  # the field of `Incident` that holds its rows
    name: str
    help: str
    columns: tuple[Column, ...]
    unique: tuple[str, ...]  # keys of the columns that together identify a row
    required: bool = False
    most_rows: int = MOST_ROWS
    since: int = 1

    @property
    def headers(self) -> tuple[str, ...]:
        return tuple(column.header for column in self.columns)

    def index(self, key: str) -> int:
        """Where the column with this key stands."""
        return [column.key for column in self.columns].index(key)

    def __reduce__(self) -> tuple[object, ...]:
        """Sheets are told apart by identity, in a worker too."""
        return _sheet_keyed, (self.key,)


def _sheet_keyed(key: str) -> Sheet:
    return next(sheet for sheet in SHEETS if sheet.key == key)


_MOST = 1e6  # beyond any real count or rate, and still safe for the solver's tolerances
_LEAST = 0.001  # for what the model divides by


def _amount(key: str, header: str, help: str, default: float | None = None, required: bool = False) -> Column:
    return Column(key, header, Kind.NUMBER, help, required, default, 0, _MOST)


def _people(key: str, header: str, help: str, default: float | None = None, required: bool = False) -> Column:
    return Column(key, header, Kind.NUMBER, help, required, default, 0, _MOST, people=True)


def _factor(key: str, header: str, help: str, default: float) -> Column:
    return Column(key, header, Kind.NUMBER, help, False, default, 0, _MOST, factor=True)


def _rate(key: str, header: str, help: str) -> Column:
    return Column(key, header, Kind.NUMBER, help, True, None, _LEAST, _MOST)


def _share(key: str, header: str, help: str, default: float | None = None, required: bool = False) -> Column:
    return Column(key, header, Kind.SHARE, help, required, default, 0, 1)


def _minutes(key: str, header: str, help: str, default: float | None = 0, required: bool = False) -> Column:
    return Column(key, header, Kind.MINUTES, help, required, default, 0, _MOST)


def _name(header: str, help: str) -> Column:
    return Column("name", header, Kind.NAME, help, required=True)


def _limit(key: str, header: str, help: str) -> Column:
    return Column(key, header, Kind.WHOLE, f"{help} Blank means no limit.", minimum=0, maximum=_MOST)


def _yes_no(key: str, header: str, help: str) -> Column:
    return Column(key, header, Kind.YES_NO, help, default="no")


def _format_2(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, since=2) for column in columns)


_LATITUDE = Column(
    "latitude", "Latitude", Kind.NUMBER, "Decimal degrees, north positive.", minimum=-90, maximum=90
)
_LONGITUDE = Column(
    "longitude", "Longitude", Kind.NUMBER, "Decimal degrees, east positive.", minimum=-180, maximum=180
)
_WAITING = (
    _people(
        "waiting_red",
        "Waiting red",
        "Red casualties already rescued and waiting here when the plan starts.",
        0,
    ),
    _people(
        "waiting_yellow",
        "Waiting yellow",
        "Yellow casualties already rescued and waiting here when the plan starts.",
        0,
    ),
)
_SITE = Column("site", "Site", Kind.REFERENCE, "A name from Sites.", True, refers_to=("Sites",))
_CTS = Column("cts", "CTS", Kind.REFERENCE, "A name from CTSs.", True, refers_to=("CTSs",))
_SCENARIO = Column(
    "scenario",
    "Scenario",
    Kind.REFERENCE,
    "The scenario that this row holds in. Blank means all of them.",
    refers_to=("Scenarios",),
)
_FROM = _minutes("from_minute", "From (min)", "Minutes after the incident from which this row holds.")

SITES = Sheet(
    "sites",
    "Sites",
    "Places where people are trapped.",
    (
        _name("Site", "The site's name, as it will appear in orders."),
        _LATITUDE,
        _LONGITUDE,
        _people(
            "casualties",
            "Casualties",
            "Seriously injured people who are still trapped. Of 100 in a collapsed concrete or masonry "
            "building, about 25 are seriously injured, trapped or not (Hazus 6.1, at second hand).",
            required=True,
        ),
        _amount(
            "rescue_rate",
            "Rescue rate (per hour)",
            "People that one SAR team frees here in an hour: 0.5 is one every two hours. Ask the teams, "
            "as no published rate was found. The manual's “Choosing rates” has what is known.",
            required=True,
        ),
        *_WAITING,
        *_format_2(
            _yes_no(
                "needs_heavy_gear", "Needs heavy gear", "Yes if only teams with heavy gear can work here."
            ),
            _limit("max_teams", "Max teams", "The most SAR teams that can work here at once."),
        ),
    ),
    unique=("name",),
    required=True,
    most_rows=MOST_PLACES,
)
CTSS = Sheet(
    "ctss",
    "CTSs",
    "Casualty treatment stations: hospitals, and places where one could be set up.",
    (
        _name("CTS", "The station's name, as it will appear in orders."),
        Column(
            "type",
            "Type",
            Kind.CHOICE,
            "An existing hospital, or a temporary station.",
            True,
            choices=("existing", "temporary"),
        ),
        _LATITUDE,
        _LONGITUDE,
        _minutes("opens_at", "Opens at (min)", "Minutes after the incident from which it can take patients."),
        _rate(
            "red_rate",
            "Red rate (per hour)",
            "Red patients that one medical team treats here in an hour. A whole trauma centre takes 4.6 to "
            "7.1 critical patients an hour (Hirshberg et al. 2005, abstract).",
        ),
        _rate(
            "yellow_rate",
            "Yellow rate (per hour)",
            "Yellow patients that one medical team treats here in an hour. A whole hospital takes about "
            "its emergency beds ÷ 2.5 an hour, red and yellow together (Bayram et al., abstract).",
        ),
        _limit("max_teams", "Max teams", "The most medical teams that it has room for."),
        *_WAITING,
        Column(
            "set_up",
            "Set up",
            Kind.YES_NO,
            "Yes for a temporary CTS that is already set up. It counts towards Max temporary CTSs.",
            default="no",
        ),
        *_format_2(
            _people(
                "free_beds",
                "Free beds",
                "The most patients that it can treat over the whole plan. Blank means no limit.",
            )
        ),
    ),
    unique=("name",),
    required=True,
    most_rows=MOST_PLACES,
)
TEAMS = Sheet(
    "teams",
    "Teams",
    "Search-and-rescue (SAR) teams, medical teams and ambulances.",
    (
        _name("Team", "The team's name. Fire with a Count of 3 gives Fire 1, Fire 2 and Fire 3."),
        Column(
            "type",
            "Type",
            Kind.CHOICE,
            "What the team does. With no ambulances listed, transport is unlimited.",
            True,
            choices=("SAR", "medical", "ambulance"),
        ),
        Column(
            "count",
            "Count",
            Kind.WHOLE,
            "How many such teams there are.",
            default=1,
            minimum=0,
            maximum=MOST_TEAMS,
        ),
        _minutes(
            "available_from",
            "Available from (min)",
            "Minutes after the incident from which it can take orders.",
        ),
        Column(
            "at",
            "At",
            Kind.REFERENCE,
            "Where it is when it becomes available: a site for SAR, a CTS for medical.",
            refers_to=("Sites", "CTSs"),
        ),
        Column("stays", "Stays", Kind.YES_NO, "Yes if it must never leave the place in At.", default="no"),
        Column("leader", "Leader", Kind.TEXT, "Printed on the team's orders."),
        Column(
            "contact", "Contact", Kind.TEXT, "A phone number or radio channel, printed on the team's orders."
        ),
        *_format_2(
            replace(_LATITUDE, help="Of its base, if At is blank. Decimal degrees, north positive."),
            replace(_LONGITUDE, help="Of its base, if At is blank. Decimal degrees, east positive."),
            _minutes(
                "available_until",
                "Available until (min)",
                "Minutes after the incident at which its shift ends. Blank means the end of the plan.",
                None,
            ),
            _yes_no("heavy_gear", "Heavy gear", "Yes for a SAR team that can cut and lift concrete."),
        ),
    ),
    unique=("name",),
    required=True,
    most_rows=MOST_TEAMS,
)
SCENARIOS = Sheet(
    "scenarios",
    "Scenarios",
    "The ways that things may turn out. One plan has to serve them all.",
    (
        _name("Scenario", "The scenario's name."),
        _share(
            "probability", "Probability", "How likely it is. The probabilities add up to 1.", required=True
        ),
        _factor(
            "casualty_factor",
            "Casualty factor",
            "Multiplies casualties and walk-ins, except those in the scenario's own rows.",
            1,
        ),
        _share(
            "red_share",
            "Red share",
            "The share of the rescued who are red. The rest are yellow.",
            required=True,
        ),
        _share(
            "road_damage",
            "Road damage",
            "From 0 (intact) to 1 (destroyed). Damage slows a road, or blocks it.",
            0,
        ),
        Column(
            "survival_curve",
            "Survival curve",
            Kind.REFERENCE,
            "How survival falls with time: a built-in curve, or one from Survival. The built-in ones rest "
            "on experts' view of blunt trauma, not on earthquakes (Sacco et al. 2005, abstract).",
            default="optimistic",
            choices=("optimistic", "moderate"),
            refers_to=("Survival",),
        ),
    ),
    unique=("name",),
    required=True,
    most_rows=MOST_SCENARIOS,
)
LINKS = Sheet(
    "links",
    "Links",
    "Roads from a site to a CTS, where you know better than the coordinates.",
    (
        _SITE,
        _CTS,
        _SCENARIO,
        _minutes("travel", "Travel (min)", "Minutes one way on an undamaged road.", None),
        _share("damage", "Damage", "This road's damage, from 0 to 1, in place of the scenario's."),
        _share("blocked_above", "Blocked above", "This road is blocked when its damage is above this."),
    ),
    unique=("site", "cts", "scenario"),
)
SITE_DETAILS = Sheet(
    "site_details",
    "Site details",
    "Casualties and red shares that differ by scenario or change with time.",
    (
        _SITE,
        _SCENARIO,
        _FROM,
        _people(
            "casualties",
            "Casualties",
            "The total trapped, counting those rescued during the plan. It may rise, never fall.",
        ),
        _share("red_share", "Red share", "The share of those rescued here who are red."),
        _people(
            "based_on",
            "Based on",
            "Filled in by Advance: the site's Casualties in Sites when this row was worked out. "
            "Correct that figure and this row follows. Blank takes the row as it stands.",
        ),
    ),
    unique=("site", "scenario", "from_minute"),
)
CTS_DETAILS = Sheet(
    "cts_details",
    "CTS details",
    "Closures, and patients who arrive by themselves.",
    (
        _CTS,
        _SCENARIO,
        _FROM,
        Column("open", "Open", Kind.YES_NO, "Whether it takes and treats patients."),
        _amount(
            "red_walk_ins",
            "Red walk-ins (per hour)",
            "Red patients an hour brought in by relatives and volunteers.",
        ),
        _amount(
            "yellow_walk_ins",
            "Yellow walk-ins (per hour)",
            "Yellow patients an hour brought in by relatives and volunteers.",
        ),
    ),
    unique=("cts", "scenario", "from_minute"),
)
ROAD_CLOSURES = Sheet(
    "road_closures",
    "Road closures",
    "Bridges and streets of the map that are shut for the whole plan.",
    (
        _name("Closure", "The closure's name, such as the bridge's."),
        replace(_LATITUDE, required=True),
        replace(_LONGITUDE, required=True),
        _amount("radius", "Radius (m)", "Every road that passes within this distance is shut.", 50),
        _SCENARIO,
    ),
    unique=("name", "scenario"),
    since=2,
)
SURVIVAL = Sheet(
    "survival",
    "Survival",
    "Your own survival curves: straight between points, and flat beyond their ends.",
    (
        Column(
            "curve", "Curve", Kind.NAME, "The curve's name, repeated on each of its points.", required=True
        ),
        _minutes("minute", "Minute", "Minutes from the incident to treatment.", None, required=True),
        _share("red", "Red", "The chance that a red patient treated then survives.", required=True),
        _share("yellow", "Yellow", "The chance that a yellow patient treated then survives.", required=True),
    ),
    unique=("curve", "minute"),
)
STANDING_ORDERS = Sheet(
    "standing_orders",
    "Standing orders",
    "Orders already handed out. A new plan changes them only for a gain.",
    (
        Column("team", "Team", Kind.TEXT, "One team's full name, such as Fire 2.", required=True),
        Column(
            "place",
            "Place",
            Kind.REFERENCE,
            "The site or CTS where it was told to work.",
            True,
            refers_to=("Sites", "CTSs"),
        ),
        _minutes(
            "from_minute",
            "From (min)",
            "Minutes after the incident at which that work starts.",
            None,
            required=True,
        ),
        _minutes(
            "until_minute", "Until (min)", "Minutes after the incident at which it ends.", None, required=True
        ),
    ),
    unique=("team", "from_minute"),
)
SETTINGS = Sheet(
    "settings",
    "Settings",
    "The horizon, the roads, the model and the solver.",
    (
        Column("setting", "Setting", Kind.NAME, "The setting's name.", required=True),
        Column("value", "Value", Kind.TEXT, "Its value. Blank takes the default."),
    ),
    unique=("setting",),
)

SETTING_COLUMNS = (
    Column(
        "format_version",
        "Format version",
        Kind.WHOLE,
        "The version of the workbook format. Saving sets it to the lowest that holds the incident.",
        default=1,
        minimum=1,
    ),
    Column("name", "Incident name", Kind.TEXT, "Printed on every plan and order."),
    Column(
        "incident_time",
        "Incident time",
        Kind.CLOCK,
        "When it happened, such as 04:17 or 2027-02-06 04:17. Needed to show and type times of day.",
    ),
    _minutes("start", "Plan starts (min)", "Minutes after the incident at which the plan starts."),
    Column(
        "period",
        "Period (min)",
        Kind.MINUTES,
        "The length of one step of the plan.",
        default=30,
        minimum=1,
        maximum=1440,
    ),
    Column(
        "periods",
        "Periods",
        Kind.WHOLE,
        "How many steps the plan covers.",
        default=24,
        minimum=1,
        maximum=MOST_PERIODS,
    ),
    Column(
        "model",
        "Model",
        Kind.CHOICE,
        "Operational gives orders for whole teams. Published is the paper's model, with fractional teams.",
        default="operational",
        choices=("operational", "published"),
    ),
    _factor(
        "regret_weight",
        "Regret weight",
        "How much to guard against the scenario in which the plan falls furthest short. "
        "0 plans for the average outcome alone.",
        0.5,
    ),
    _share(
        "fairness_weight",
        "Fairness weight",
        "How much to insist that red patients get their share of the survivors, from 0 to 1.",
        0.5,
    ),
    _amount(
        "variance_weight",
        "Lambda",
        "Published model: the penalty on the variance of survivors between scenarios.",
        10,
    ),
    _amount(
        "quota_weight", "Omega", "Published model: the penalty on treating more than the yellow share.", 10
    ),
    _minutes("max_travel", "Max travel (min)", "The longest ride to a CTS, after delays from damage.", 25),
    _factor(
        "damage_delay", "Damage delay factor", "A damaged road takes normal time × (1 + this × damage).", 5
    ),
    _share("blocked_above", "Blocked above", "A road is blocked when its damage is above this.", 0.7),
    Column(
        "road_speed",
        "Road speed (km/h)",
        Kind.NUMBER,
        "Speed on an undamaged road, for travel times from coordinates.",
        default=30,
        minimum=_LEAST,
        maximum=1000,
    ),
    Column(
        "detour",
        "Detour factor",
        Kind.NUMBER,
        "Distance by road ÷ distance in a straight line.",
        default=1.3,
        minimum=1,
        maximum=100,
        factor=True,
    ),
    _minutes(
        "team_move",
        "Team move (min)",
        "The time to pack and set up, and with fixed travel to get there. A move takes whole periods.",
        30,
    ),
    Column(
        "max_temporary",
        "Max temporary CTSs",
        Kind.WHOLE,
        "The most temporary CTSs that can be set up. Blank means no limit.",
        minimum=0,
        maximum=_MOST,
    ),
    Column(
        "patients_per_ambulance",
        "Patients per ambulance",
        Kind.NUMBER,
        "Patients carried on one trip.",
        default=2,
        minimum=0,
        maximum=1000,
        above_minimum=True,
    ),
    Column(
        "time_limit",
        "Time limit (s)",
        Kind.NUMBER,
        "The longest that a solve may take. It then gives the best plan so far.",
        default=60,
        minimum=0,
        maximum=_MOST,
        above_minimum=True,
    ),
    _share(
        "gap",
        "Gap",
        "The search ends once the plan is proven this close to the best possible. 0.01 is 1%.",
        0.01,
    ),
    *_format_2(
        Column(
            "coordinator_contact",
            "Coordinator contact",
            Kind.TEXT,
            "The phone number or radio channel on which teams reach the coordinator. Printed on every order.",
        ),
        Column(
            "team_travel",
            "Team travel",
            Kind.CHOICE,
            "Fixed: every move takes Team move. By road: it takes that and the drive.",
            default="fixed",
            choices=("fixed", "by road"),
        ),
        Column(
            "map_file",
            "Map file",
            Kind.TEXT,
            "An OpenStreetMap extract (.osm.pbf or .osm): a path, absolute or from the workbook's folder. "
            "Choose it on the Map page.",
        ),
        Column(
            "triage_order",
            "Triage order",
            Kind.CHOICE,
            "Who is carried and treated first when the orders are rehearsed.",
            default="red first",
            choices=("red first", "yellow first"),
        ),
        Column(
            "report_error",
            "Report error",
            Kind.NUMBER,
            "How far a site's true count may be from its report, in the rehearsal. "
            "At 0.5, two sites in three hold between half and one and a half times what was reported.",
            default=0.5,
            minimum=0,
            maximum=3,
        ),
        _yes_no(
            "tune_teams",
            "Tune teams by rehearsal",
            "Yes lets teams' orders depart from the model's best where that saves more in the rehearsal.",
        ),
    ),
)

SHEETS = (
    SITES,
    CTSS,
    TEAMS,
    SCENARIOS,
    LINKS,
    SITE_DETAILS,
    CTS_DETAILS,
    ROAD_CLOSURES,
    SURVIVAL,
    STANDING_ORDERS,
    SETTINGS,
)
