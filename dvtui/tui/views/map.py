"""The map of the network, with every node's route to the selected destination."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from dvtui.engine.interface import Engine
from dvtui.layout.scene import MovingPacket, Scene
from dvtui.model.network import pair
from dvtui.model.width import width_of
from dvtui.tui.lines import ASCII_ONLY, Line, wrap
from dvtui.tui.views.trace import selected_trace
from dvtui.tui.views.view import View
from dvtui.tui.workspace import Workspace

if TYPE_CHECKING:
    from dvtui.tui.map.viewport import Viewport

_MAX_PACKETS = 400


class MapView(View):
    """Builds a scene from the workspace for the viewport to draw. Arrows and clicks select nodes."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    @cached_property
    def viewport(self) -> "Viewport":
        """What draws the map. It is imported late, since the first frame has no map."""
        from dvtui.tui.map.viewport import Viewport

        return Viewport()

    def draw(self, width: int, height: int) -> list[Line]:
        self.title = "Map"
        if self._workspace.node is None:
            self.caption = ""
            return wrap("The network will be drawn here.", width, "muted")
        if destination := self._workspace.destination:
            label = self._workspace.label(destination)
            titles = (f"Map · routes to {label}", f"Map · to {label}")
            self.title = next((title for title in titles if width_of(f"2 {title}    ") <= width), "Map")
        lines = self.viewport.draw(self._scene(), width, height)
        self.caption = self.viewport.caption
        return lines

    def move(self, dx: int, dy: int) -> None:
        self._select(self.viewport.node_toward(_sign(dx), _sign(dy)))

    def click(self, x: int, y: int) -> None:
        self._select(self.viewport.node_at(x, y))

    def _select(self, node: str | None) -> None:
        if node is not None:
            self._workspace.select_entry(node, self._workspace.destination)

    def _scene(self) -> Scene:
        workspace = self._workspace
        engine = workspace.session.engine
        destination = workspace.destination
        item = workspace.item
        trace = selected_trace(workspace)
        return Scene(
            engine.network,
            selected=workspace.node,
            selected_link=pair(*item.names) if item and item.kind == "link" else None,
            destination=destination,
            route=(lambda node: engine.route(node, destination)) if destination else None,
            path=trace.path if trace else (),
            origins=engine.origins.get(destination, ()) if destination else (),
            packets=list(_moving_packets(engine)),
            ascii_only=ASCII_ONLY.get(),
        )

    def choose(self) -> None:
        """Route to the selected node."""
        workspace = self._workspace
        if workspace.node in workspace.destinations:
            workspace.select_entry(workspace.node, workspace.node)


def _moving_packets(engine: Engine) -> Iterator[MovingPacket]:
    for sender, receiver, _, due in engine.packets()[:_MAX_PACKETS]:
        if due is not None and (link := engine.network.link(sender, receiver)):
            max_delay = link.delay * (1 + engine.settings.jitter) or 1
            progress = 1 - (due - engine.clock) / max_delay
            yield MovingPacket(sender, receiver, min(max(progress, 0), 1))


def _sign(number: int) -> int:
    return max(-1, min(number, 1))
