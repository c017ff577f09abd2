"""The largest things that dvtui accepts."""

MAX_NODES = 10_000
MAX_LINKS = 200_000
MAX_FILE_BYTES = 32 * 1024 * 1024
MAX_NAME_LENGTH = 200
MAX_MESSAGING_NODES = 1_000

# The dearest possible path, counted in millionths, must fit a 64-bit integer.
MAX_COST = 100_000_000
MAX_INFINITY = MAX_COST * MAX_NODES

DEFAULT_ROUND_LIMIT = 10_000
DEFAULT_EVENT_LIMIT = 1_000_000
