"""What standard error says while a script plays."""

from dvtui.cli.progress import Progress
from dvtui.cli.streams import complain
from dvtui.engine.events import Moment
from dvtui.formats.reports.playing import Observer
from dvtui.model.errors import plural
from dvtui.simulation.narration import name_when
from dvtui.simulation.state import State


class Commentary(Observer):
    """Progress, and each warning once."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._state: State | None = None
        self._warned: set[str] = set()

    def started(self, state: State) -> None:
        self._state = state

    def stepped(self, state: State) -> None:
        self._state = state

    def happened(self, state: State, moment: Moment) -> None:
        for notice in moment.notices:
            if notice.kind == "warning" and notice.text not in self._warned:
                self._warned.add(notice.text)
                complain(notice.text, "Warning")

    def pulse(self) -> None:
        if self._progress.is_due and (state := self._state):
            self._progress.show(
                f"{name_when(state.now, state.timed)}, {plural(state.engine.messages, 'message')}"
            )
