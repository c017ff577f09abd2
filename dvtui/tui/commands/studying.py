"""Compare, sweep and practice. Their modules load on first use, to keep the start quick."""

from __future__ import annotations

import re
from functools import partial
from typing import TYPE_CHECKING

from dvtui.model import actions
from dvtui.model.errors import DvtuiError
from dvtui.model.names import in_order
from dvtui.tui.commands.editing import is_down
from dvtui.tui.commands.running import do, pause
from dvtui.tui.desk import Item
from dvtui.tui.dialogs.base import Reader
from dvtui.tui.dialogs.menu import Menu, Option
from dvtui.tui.drawing.lines import Line
from dvtui.tui.views.base import Written

if TYPE_CHECKING:
    from dvtui.tui.app import Dvtui


def _need_links(app: Dvtui) -> None:
    pause(app)
    if not app.desk.session.state.network.links:
        raise DvtuiError("the network has no links yet", "Press a to add one.")


def _with_bars(text: str) -> Line:
    parts = re.split("([\u2580-\u259f]+)", text)
    return [(part, "accent" if index % 2 else "") for index, part in enumerate(parts)]


async def compare(app: Dvtui) -> None:
    from dvtui.analysis.compare import Comparison, compare
    from dvtui.formats.reports.comparison import comparison_lines

    async def show(comparison: Comparison) -> None:
        page = Written(lambda width: list(map(_with_bars, comparison_lines(comparison, width))))
        await app.push_screen(Reader("The session so far, under each cure", page))

    _need_links(app)
    await app.jobs.run(
        "comparing", lambda: compare(app.desk.session.as_script(), None, app.jobs.progress), show
    )


async def sweep(app: Dvtui) -> None:
    _need_links(app)
    options = [
        Option("Links", "fail each link in turn", partial(_sweep, app, False), "l"),
        Option("Nodes", "fail each node in turn", partial(_sweep, app, True), "n"),
    ]
    await app.push_screen(Menu("Find the worst failure", options))


async def _sweep(app: Dvtui, nodes: bool) -> None:
    from dvtui.analysis.sweep import sweep
    from dvtui.formats.reports.ranking import ranking_lines

    def rank() -> tuple[str, list[Option]]:
        rows = sweep(app.desk.session.as_it_stands(), nodes, app.jobs.progress)
        heading, *lines = ranking_lines(rows, min(app.size.width, 120) - 4)
        replays = (partial(_replay, app, row.action) for row in rows)
        return heading, [Option(line, "", replay) for line, replay in zip(lines, replays, strict=True)]

    async def show(ranked: tuple[str, list[Option]]) -> None:
        await app.push_screen(
            Menu("Failures, the worst first: choose one to replay it", ranked[1], heading=ranked[0])
        )

    await app.jobs.run("sweeping", rank, show)


async def _replay(app: Dvtui, failure: actions.Fail) -> None:
    def set_up() -> None:
        if not app.desk.session.converged:
            do(app.desk, actions.Reset())
            do(app.desk, actions.Converge())
        do(app.desk, failure)

    def ready(_: None) -> None:
        names = tuple(in_order(filter(None, [failure.a, failure.b])))
        app.desk.select_entry(names[0], names[-1])
        app.desk.select(Item("link" if failure.b else "node", names))
        app.say(f"From convergence: {failure}. Press p or space to watch it, and u to undo it.", "accent")

    await app.jobs.run("converging", set_up, ready)


async def practise(app: Dvtui) -> None:
    from dvtui.tui.dialogs.practice import Practice

    pause(app)
    if app.desk.node and is_down(app.desk, Item("node", (app.desk.node,))):
        raise DvtuiError(f"{app.desk.node} is down, so it has no table to predict", "Select another node.")
    practice = Practice(app.jobs, app.desk.session, app.desk.node)
    await app.push_screen(practice)
    await practice.begin()
