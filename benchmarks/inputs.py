"""What the suites are given: the real topology files."""

from dataclasses import dataclass
from pathlib import Path

from dvtui import DvtuiError, Network, load

KDL = "zoo/Kdl.graphml"
INTERNET = "as/as20000102.txt"
WORLD = "topohub/world.json"
SPRINT = "rocketfuel/1239.weights.intra"


@dataclass(frozen=True)
class Inputs:
    """The folder of topology files."""

    data: Path

    def path(self, name: str) -> Path:
        """Return the path of one of the topology files."""
        path = self.data / name
        if not path.is_file():
            raise DvtuiError(f"there is no file {path}", "docs/performance.md says where to get it.")
        return path

    def network(self, name: str, cost: str = "auto") -> Network:
        """Return the network in one of the topology files."""
        return load(self.path(name), cost=cost).network
