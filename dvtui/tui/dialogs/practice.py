"""Practice: the panes are hidden, and the user predicts a table."""

import random
from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widget import Widget

from dvtui.formats.generating import generate
from dvtui.model.errors import DvtuiError
from dvtui.simulation.session import Session
from dvtui.tui.dialogs.base import Entry, PaneDialog
from dvtui.tui.drawing.lines import Line
from dvtui.tui.jobs import Jobs
from dvtui.tui.views.base import View
from dvtui.tui.views.quiz import Quiz


class _QuizView(View):
    quiz: Quiz | None = None

    def draw(self, width: int, height: int) -> list[Line]:
        return self.quiz.lines(width, height) if self.quiz else [[("Running the round…", "muted")]]


class _AnswerEntry(Entry):
    def check_consume_key(self, key: str, character: str | None) -> bool:
        """No answer begins with r, so there it is a command."""
        return (key != "r" or bool(self.value)) and super().check_consume_key(key, character)


class Practice(PaneDialog):
    """A random network has a session of its own, so the user's stays as it is."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("r", "randomise")]

    def __init__(self, jobs: Jobs, session: Session, node: str | None) -> None:
        self._view = _QuizView()
        super().__init__("Practice", "enter answer · r random network · esc leave", self._view, large=True)
        self._jobs, self._session, self._node = jobs, session, node
        self._entry = _AnswerEntry(placeholder="a cost, and if you like the next hop: 5, or 5 B, or inf")
        self._right = self._answered = 0
        self.hint.display = False

    def contents(self) -> Iterable[Widget]:
        yield from (self.pane, self.hint, self._entry)

    async def begin(self) -> None:
        if self._node is None or not self._session.state.network.links:
            await self.action_randomise()
        else:
            await self._next_round(self._node)

    async def action_randomise(self) -> None:
        scenario = generate("random", 6, seed=random.randrange(10**9), costs=(1, 9), links=8)
        self._session = Session(scenario)
        await self._next_round(random.choice(list(scenario.network.nodes)))

    async def _next_round(self, node: str) -> None:
        def prepare() -> Quiz | None:
            """The user may have left while this waited for its turn, and then no round is to be run."""
            return Quiz(session, node) if self in app.screen_stack else None

        def ask(quiz: Quiz | None) -> None:
            if session is self._session and self in app.screen_stack:
                self._view.quiz = quiz
                self.draw()

        app, session = self.app, self._session
        self._view.quiz = None
        self.draw()
        await self._jobs.run("working", prepare, ask)

    async def action_accept(self) -> None:
        if (quiz := self._view.quiz) is None:
            return
        if quiz.question is None:
            if not quiz.is_last:
                await self._next_round(quiz.node)
            return
        try:
            self._right += quiz.answer(self._entry.value.strip())
        except DvtuiError as error:
            self.tell(f"✗ {error}", error=True)
            self.hint.display = True
            return
        self._answered += 1
        self._entry.value, self.hint.display = "", False
        self.frame.border_title = Content(f"Practice · score {self._right} of {self._answered}")
        self.draw()
