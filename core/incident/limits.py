"""How large an input may be. Past these it is refused before it can exhaust the memory."""

MEGABYTE = 1_000_000
MOST_FILE_BYTES = 50 * MEGABYTE
MOST_UNPACKED_BYTES = 200 * MEGABYTE

MOST_ROWS = 200_000  # on any sheet
MOST_COLUMNS = 2_000
MOST_CELLS = 10_000_000  # in the rectangles that hold a file's values
MOST_CELL_LENGTH = 32_767  # characters; Excel's own limit
MOST_NAME_LENGTH = 250

MOST_PLACES = 10_000  # sites, and as many CTSs
MOST_TEAMS = 10_000
MOST_SCENARIOS = 200
MOST_PERIODS = 288
MOST_COMBINATIONS = 10_000_000  # scenarios × sites × CTSs, and scenarios × places × periods
