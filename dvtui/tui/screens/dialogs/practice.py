"""Practice: the panes are hidden, and the user predicts a table."""

import random
from collections.abc import Callable, Iterable
from functools import partial
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widget import Widget

from dvtui.formats.generating import generate
from dvtui.model.errors import DvtuiError
from dvtui.simulation.session import Session
from dvtui.teaching.practice import Task, exercise_task, next_step_task
from dvtui.tui.jobs import JobQueue
from dvtui.tui.lines import wrap
from dvtui.tui.screens.dialogs.base import Dialog, TextInput
from dvtui.tui.views.quiz import Quiz
from dvtui.tui.widgets.pane import Lines, RedrawRequested

_ANY_ANSWER = "a cost, and if you like the next hop: 5, or 5 B, or inf"


class _AnswerInput(TextInput):
    def check_consume_key(self, key: str, character: str | None) -> bool:
        """Leave n and r to the dialog while the input is empty, as no answer begins with them."""
        return (key not in ("n", "r") or bool(self.value)) and super().check_consume_key(key, character)


class Practice(Dialog[None]):
    """Asks entry by entry: for the tables of the file's exercise, or else for one node's next table.

    An exercise, and a random network, have runs of their own.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "use_random_network"),
        Binding("n", "next_table"),
        Binding("tab", "switch_level"),
    ]

    def __init__(self, jobs: JobQueue, session: Session, node: str | None) -> None:
        super().__init__(
            "Practice", "enter answer · n next · tab exam level · r random network · esc leave", large=True
        )
        self._jobs = jobs
        self._session = session
        self._node = node
        self._quiz: Quiz | None = None
        self._problem = ""
        self._page = Lines()
        self._input = _AnswerInput(placeholder=_ANY_ANSWER)
        self._exercise = session.scenario.exercise
        self._tables_asked = 0
        self._is_exam = self._exercise is not None  # That level shows the network, as a sheet does.
        if self._exercise:
            example = "cost and next hop: 5 B" if self._exercise.next_hops else "cost: 5"
            self._input.placeholder = f"the {example}, or inf"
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
        score = f"score {self._right} of {self._answered}" if self._answered else ""
        parts = ["Practice", self._quiz.task.place if self._quiz else "", score]
        self.frame.border_title = Content(" · ".join(filter(None, parts)))
        width, height = self._page.size
        if self._quiz and width > 0 and height > 0:
            self._page.show(self._quiz.lines(width, height, self._is_exam))
        elif self._problem and width > 0:
            self._page.show(wrap(self._problem, width, "bad"))
        else:
            self._page.show([[("Running the round…", "muted")]])

    async def begin(self) -> None:
        """Ask the first question: on the user's network, or on a random one if that has no links."""
        if self._exercise or (self._node and self._session.state.network.links):
            await self._ask_next()
        else:
            await self.action_use_random_network()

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
        self._node = random.choice(list(scenario.network.nodes))
        self._exercise = None
        self._input.placeholder = _ANY_ANSWER
        await self._ask_next()

    async def action_next_table(self) -> None:
        """Go on to the next table, if there is one, whether or not this one is answered."""
        if self._quiz and not self._quiz.task.is_last:
            self.hint.display = False
            await self._ask_next()

    async def _ask_next(self) -> None:
        app = self.app
        session = self._session
        find_task: Callable[[], Task] = partial(next_step_task, session, self._node or "")
        if self._exercise:
            find_task = partial(exercise_task, session.scenario, self._tables_asked, self._jobs.on_progress)
            self._tables_asked += 1

        def run_round() -> Quiz | DvtuiError | None:
            if self not in app.screen_stack:  # The user left while this job waited for its turn.
                return None
            try:
                return Quiz(find_task())
            except DvtuiError as error:
                if self._exercise is None:
                    raise
                return error

        def ask(quiz: Quiz | DvtuiError | None) -> None:
            if session is not self._session or self not in app.screen_stack:
                return
            if isinstance(quiz, DvtuiError):
                self._problem = f"✗ The exercise cannot be asked: {quiz}"
            else:
                self._quiz = quiz
            self._draw()

        self._quiz = None
        self._problem = ""
        self._draw()
        await self._jobs.run("working", run_round, ask)

    async def submit(self) -> None:
        """Mark the answer, or after the last question, go on to the next round."""
        quiz = self._quiz
        if quiz is None:
            return
        if quiz.question is None:
            self._input.value = ""
            await self.action_next_table()
            return
        self.hint.display = True  # It shows the error, if the answer cannot be read.
        if quiz.answer(self._input.value.strip()):
            self._right += 1
        self._answered += 1
        self.hint.display = False
        self._input.value = ""
        self._draw()
