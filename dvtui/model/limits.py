"""The largest inputs that dvtui accepts, how long a run may be by default, and how many cores it has."""

import os

from dvtui.model.errors import DvtuiError

MAX_NODES = 100_000
MAX_LINKS = 500_000
MAX_FILE_BYTES = 32 * 1024 * 1024
MAX_ANSWER_BYTES = 256 * 1024 * 1024  # A network's tables are far larger than its file.
MAX_NAME_LENGTH = 200
MAX_MESSAGING_NODES = 1_000
MAX_TABLE_ENTRIES = 100_000_000  # Nodes times destinations.
# In the messaging engine an entry takes about 500 bytes, and each neighbour's offer for it about 90 more.
MAX_MESSAGING_ENTRIES = 5_000_000
MAX_MESSAGING_OFFERS = 100_000_000

MAX_COST = 100_000_000
# Engines count in millionths, and infinity plus one link must still fit a 64-bit integer.
MAX_INFINITY = 10_000 * MAX_COST

DEFAULT_ROUND_LIMIT = 10_000
DEFAULT_EVENT_LIMIT = 1_000_000

MAX_DEPTH = 32
MAX_JSON_DEPTH = 500  # More is let pass here, as other programs keep their own data beside the network.


def too_deep_error(line: int | None = None) -> DvtuiError:
    """Return the error for nesting deeper than `MAX_DEPTH`."""
    return DvtuiError(f"the nesting is past the limit of {MAX_DEPTH} levels", "Flatten it.", line=line)


def core_count() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
