"""`dv` × `sync` on arrays: the rounds of the messaging engine, for thousands of nodes.

All tables are one array of integers, a row for each destination (`packing`, `tables`). A round works only on
the entries that changed in the round before (`relaxing`), along the live links (`arcs`). What it did stays in
arrays until somebody reads it (`changes`, `traffic`). `engine` ties these together.
"""

from dvtui.engine.lockstep.engine import Lockstep

__all__ = ["Lockstep"]
