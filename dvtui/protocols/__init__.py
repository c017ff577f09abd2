"""The routing protocols, one module each. `distance_vector.py` is the one to read first."""

from importlib import import_module

from dvtui.engine.factory import ProtocolClass
from dvtui.model.settings import PROTOCOLS, Traits


def find_protocol(name: str) -> ProtocolClass:
    """Return the class for a value of the `protocol` setting."""
    module_name, class_name = PROTOCOLS[name].rsplit(".", 1)
    protocol: ProtocolClass = getattr(import_module(f"{__name__}.{module_name}"), class_name)
    return protocol


def traits_of(name: str) -> Traits:
    """Return the traits for a value of the `protocol` setting."""
    return find_protocol(name).traits
