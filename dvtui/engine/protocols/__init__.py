"""One module a protocol."""

from collections.abc import Mapping
from typing import Any

from dvtui.engine.messaging.router import Router
from dvtui.engine.protocols.babel import Babel
from dvtui.engine.protocols.distance_vector import DistanceVector
from dvtui.engine.protocols.link_state import LinkState
from dvtui.engine.protocols.path_vector import PathVector
from dvtui.engine.protocols.rip import Rip

PROTOCOLS: Mapping[str, type[Router[Any]]] = {
    "dv": DistanceVector,
    "rip": Rip,
    "link-state": LinkState,
    "path-vector": PathVector,
    "babel": Babel,
}
