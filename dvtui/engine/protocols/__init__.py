"""One module a protocol."""

from collections.abc import Mapping
from typing import Any

from dvtui.engine.messaging.router import Router
from dvtui.engine.protocols.distance_vector import DistanceVector

PROTOCOLS: Mapping[str, type[Router[Any]]] = {
    "dv": DistanceVector,
}
