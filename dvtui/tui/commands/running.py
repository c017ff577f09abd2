"""Moving the run on, and back."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from dvtui.diagnosis.explain import Explanation
from dvtui.diagnosis.trace import Trace
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError, capitalised
from dvtui.model.numbers import parse_in_range
from dvtui.simulation.narration import name_when
from dvtui.simulation.results import Run
from dvtui.simulation.session import Result
from dvtui.simulation.state import State
from dvtui.tui.desk import Desk
from dvtui.tui.dialogs.base import Sequel
from dvtui.tui.dialogs.form import Field, Form
from dvtui.tui.views.text import sentence

if TYPE_CHECKING:
    from dvtui.tui.app import Dvtui

_SLOWEST, _FASTEST = 0.25, 64


async def perform(app: Dvtui, action: Action) -> None:
    """Carry out any action, and show what came of it."""
    label = "converging" if isinstance(action, actions.Converge) else "working"
    await app.jobs.run(label, lambda: do(app.desk, action), partial(show_result, app, action))


def do(desk: Desk, action: Action) -> Result:
    result = desk.session.do(action)
    if isinstance(action, actions.Edit | actions.Set | actions.At):
        desk.edited, desk.note = True, ""
    return result


def show_result(app: Dvtui, action: Action, result: Result) -> None:
    desk, state = app.desk, app.desk.session.state
    if isinstance(result, Run):
        follow_counting(desk)
        if result.stopped != "steps":
            pause(app)
            last = state.log.moments[-1].notices if state.log.moments else ()
            warnings = [notice.text for notice in last if notice.kind == "warning"]
            role = "good" if result.converged and not warnings else "warn"
            app.say(" ".join(sentence(capitalised(text)) for text in [str(result), *warnings]), role)
    elif isinstance(result, Trace | Explanation):
        show_answer(app, result)
    elif isinstance(action, actions.Expect):
        app.say(f"✓ {action} holds.", "good")
    elif isinstance(action, actions.Note):
        app.say(action.text, "accent")
    elif not isinstance(action, actions.Back | actions.Send):
        app.say(_confirmation(state, action), "accent")


def _confirmation(state: State, action: Action) -> str:
    moments = state.latest or state.log.moments  # After a restart, the log holds little else.
    text = next((notice.text for moment in moments for notice in moment.notices), str(action))
    begins_with_name = isinstance(action, actions.Rename | actions.Set)
    waits = isinstance(action, actions.Edit) and not (state.timed or state.at_rest)
    deletes = isinstance(action, actions.Remove | actions.Unlink)
    keys = ", or ".join(["space for the next round"] * waits + ["u to undo it"] * deletes)
    return sentence(text if begins_with_name else capitalised(text)) + f" Press {keys}." * bool(keys)


def show_answer(app: Dvtui, answer: Trace | Explanation) -> None:
    if isinstance(answer, Trace):
        app.desk.select_entry(*app.desk.session.entry_named(answer.source, answer.destination))
        app.desk.trace_ends = (answer.source, answer.destination)
    else:
        app.desk.select_entry(answer.node, answer.destination)
        app.board.put_on_stage("Why")


def follow_counting(desk: Desk) -> None:
    """When counting starts, turn the panes to it."""
    counting = desk.session.state.counting()
    if counting and not desk.was_counting:
        found, item = counting[0], desk.item
        if desk.destination != found.destination or desk.node not in found.nodes:
            desk.select_entry(desk.node if desk.node in found.nodes else found.nodes[0], found.destination)
            desk.item = item if item and item.kind == "link" else desk.item
    desk.was_counting = bool(counting)


async def step(app: Dvtui) -> None:
    await perform(app, actions.Step())


async def step_message(app: Dvtui) -> None:
    await perform(app, actions.Step(by_message=True))


async def converge(app: Dvtui) -> None:
    await perform(app, actions.Converge())


async def reset(app: Dvtui) -> None:
    pause(app)
    await perform(app, actions.Reset())


async def back(app: Dvtui) -> None:
    def rewind() -> None:
        timeline = app.desk.session.timeline
        if timeline.steps_back(1) == timeline.position:
            raise DvtuiError("this is the start of the run", "Press u to undo an edit or a reset.")
        app.desk.session.do(actions.Back())

    pause(app)
    await app.jobs.run("rewinding", rewind)


async def go_to(app: Dvtui) -> None:
    field = Field("Second" if app.desk.session.state.timed else "Round", hint="In the past or the future.")
    await app.push_screen(Form("Go to", [field], lambda values: jump(app, values[0])))


def jump(app: Dvtui, typed: str) -> Sequel:
    when = parse_in_range(typed, "the second" if app.desk.session.state.timed else "the round", 0, 10**9)

    def arrived(_: None) -> None:
        state = app.desk.session.state
        if state.now < when and state.at_rest:
            app.say(f"Nothing changes after {name_when(state.now, state.timed)}.")

    return partial(app.jobs.run, "jumping", lambda: app.desk.session.jump(when), arrived)


# Playing


async def play(app: Dvtui) -> None:
    async def tick() -> None:
        if not app.jobs.busy and app.screen is app.board:
            app.message = None  # It was about an earlier step.
            await step(app)

    if app.player:
        pause(app)
    else:
        app.player = app.set_interval(1 / app.steps_a_second, tick)


def pause(app: Dvtui) -> None:
    if app.player:
        app.player.stop()
        app.player = None


async def speed(factor: float, app: Dvtui) -> None:
    app.steps_a_second = min(max(app.steps_a_second * factor, _SLOWEST), _FASTEST)
    app.say(f"Play speed: {app.steps_a_second:g} steps a second.")
    if app.player:
        pause(app)
        await play(app)


async def cancel(app: Dvtui) -> None:
    if app.jobs.busy or app.player:
        pause(app)
        app.jobs.cancel()
    elif app.board.zoomed:
        app.board.zoomed = False
        app.board.visit(app.board.current)
    elif not app.board.table.display:
        app.board.visit(app.board.table)
