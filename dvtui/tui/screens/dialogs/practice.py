"""Practice: the panes are hidden, and the user predicts a table."""

import random
from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widget import Widget

from dvtui.formats.generating import generate
from dvtui.simulation.session import Session
from dvtui.tui.jobs import JobQueue
from dvtui.tui.screens.dialogs.base import Dialog, TextInput
from dvtui.tui.views.quiz import Quiz
from dvtui.tui.widgets.pane import Lines, RedrawRequested


class _AnswerInput(TextInput):
    def check_consume_key(self, key: str, character: str | None) -> bool:
        """Leave r to the dialog while the input is empty, as no answer begins with it."""
        return (key != "r" or bool(self.value)) and super().check_consume_key(key, character)


class Practice(Dialog[None]):
    """Asks for one node's next table, entry by entry. A random network has a session of its own."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "use_random_network"),
        Binding("tab", "switch_level"),
    ]

    def __init__(self, jobs: JobQueue, session: Session, node: str | None) -> None:
        super().__init__(
            "Practice", "enter answer · tab exam level · r random network · esc leave", large=True
        )
        self._jobs = jobs
        self._session = session
        self._node = node
        self._quiz: Quiz | None = None
        self._page = Lines()
        self._input = _AnswerInput(placeholder="a cost, and if you like the next hop: 5, or 5 B, or inf")
        self._is_exam = False
        self._right = 0
        self._answered = 0
        self.hint.display = False

    def compose_contents(self) -> Iterable[Widget]:
        """Yield the question and the line for the answer."""
        yield self._page
        yield self.hint
        yield self._input

    def on_redraw_requested(self, message: RedrawRequested) -> None:
        """Draw the question at its new size."""
        message.stop()
        self._draw()

    def _draw(self) -> None:
        width, height = self._page.size
        if self._quiz and width > 0 and height > 0:
            self._page.show(self._quiz.lines(width, height, self._is_exam))
        else:
            self._page.show([[("Running the round…", "muted")]])

    async def begin(self) -> None:
        """Ask the first question: on the user's network, or on a random one if that has no links."""
        if self._node is None or not self._session.state.network.links:
            await self.action_use_random_network()
        else:
            await self._ask_about_next_round(self._node)

    def action_switch_level(self) -> None:
        """Give only what an exam gives, or give the numbers to add again."""
        if self._quiz and not self._quiz.suits_exam:
            self.hint.display = True
            self.show_hint("The exam level needs distance vector on the sync schedule. Press r for that.")
            return
        self._is_exam = not self._is_exam
        self._draw()

    async def action_use_random_network(self) -> None:
        """Go on with a new small network."""
        scenario = generate("random", 6, seed=random.randrange(10**9), costs=(1, 9), links=8)
        self._session = Session(scenario)
        await self._ask_about_next_round(random.choice(list(scenario.network.nodes)))

    async def _ask_about_next_round(self, node: str) -> None:
        app = self.app
        session = self._session

        def run_round() -> Quiz | None:
            # The user may have left while this job waited for its turn.
            return Quiz(session, node) if self in app.screen_stack else None

        def ask(quiz: Quiz | None) -> None:
            if session is self._session and self in app.screen_stack:
                self._quiz = quiz
                self._draw()

        self._quiz = None
        self._draw()
        await self._jobs.run("working", run_round, ask)

    async def submit(self) -> None:
        """Mark the answer, or after the last question, go on to the next round."""
        quiz = self._quiz
        if quiz is None:
            return
        if quiz.question is None:
            self._input.value = ""
            if not quiz.is_last:
                await self._ask_about_next_round(quiz.node)
            return
        self.hint.display = True  # It shows the error, if the answer cannot be read.
        if quiz.answer(self._input.value.strip()):
            self._right += 1
        self._answered += 1
        self.hint.display = False
        self._input.value = ""
        self.frame.border_title = Content(f"Practice · score {self._right} of {self._answered}")
        self._draw()
