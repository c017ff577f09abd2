"""What a report of a run is asked to show."""

from dataclasses import dataclass, field

from dvtui.formats.reports.run.selection import Selection

TABLE_CHOICES = ("final", "rounds", "none")


@dataclass(frozen=True, kw_only=True)
class Options:
    """`details` are a protocol's own columns and sheets. `blank` leaves out whatever is an answer."""

    tables: str = "final"
    selection: Selection = field(default_factory=Selection)
    distance_tables: bool = False
    details: bool = False
    blank: bool = False
