"""Plays a scenario without the app, and writes its report, its log and its final network.

Each kind of output is imported only when it is asked for, because a short run is mostly start-up.
"""

from __future__ import annotations

import sys
from contextlib import ExitStack
from pkgutil import resolve_name
from typing import TYPE_CHECKING, TextIO, cast

from dvtui.cli.progress import Progress, StatusReporter
from dvtui.cli.streams import (
    AT_LIMIT,
    BAD_INPUT,
    FAILED,
    as_shown,
    lossless_stdout,
    print_error,
    print_warning,
    text_width,
)
from dvtui.engine.factory import ProtocolClass
from dvtui.model.scenario import Scenario
from dvtui.reports.run.options import ReportOptions
from dvtui.simulation.player import Observer, Outcome, play

if TYPE_CHECKING:
    from dvtui.cli.outputs import OutputFiles
    from dvtui.reports.pages.page import Page
    from dvtui.reports.run.narrative import Narrative

_DATA_WRITERS = {
    "json": "dvtui.reports.run.data:write_json",
    "csv": "dvtui.reports.run.data:write_csv",
}
_DOCUMENT_PAGES = {
    "markdown": "dvtui.reports.pages.markdown:MarkdownPage",
    "latex": "dvtui.reports.pages.latex:LatexPage",
}
_MAX_BYTES_SPOOLED_IN_MEMORY = 2**24


class HeadlessRun:
    """One run of a scenario's script.

    Args:
        router: A user's class, which stands in for the protocol.
        files: The files to write. One that cannot be written does not cost the user the report.
    """

    def __init__(
        self,
        scenario: Scenario,
        options: ReportOptions,
        *,
        router: ProtocolClass | None = None,
        files: OutputFiles | None = None,
    ) -> None:
        self._scenario = scenario
        self._options = options
        self._router = router
        self._files = files
        self._progress = Progress()

    def report(self, format: str) -> int:
        """Play the script, print the report and any errors, and return the exit status."""
        with self._progress:
            if format in _DATA_WRITERS:
                outcome = self._report_data(format)
            elif format in _DOCUMENT_PAGES:
                outcome = self._report_document(format)
            else:
                outcome = self._report_text()
        sys.stdout.flush()
        file_errors = self._files.errors if self._files else []
        for _, failure in outcome.failures:
            print_error(failure)
        for error in file_errors:
            print_error(error)
        if format in _DATA_WRITERS:  # The other formats say it in the report.
            for run in outcome.cut_short:
                print_warning(run)
        if file_errors:
            return BAD_INPUT
        if outcome.failures:
            return FAILED
        return AT_LIMIT if outcome.at_limit else 0

    def _report_data(self, format: str) -> Outcome:
        outcome = self._play()
        write = resolve_name(_DATA_WRITERS[format])
        write(self._progress.wrap_stream(lossless_stdout()), outcome, self._options, self._on_table_progress)
        return outcome

    def _report_text(self) -> Outcome:
        """Print the run as it happens."""
        from dvtui.reports.pages.text import TextPage

        narrative = self._narrative(TextPage(self._progress.wrap_stream(sys.stdout), text_width(), as_shown))
        try:
            outcome = self._play(narrative)
        finally:
            narrative.flush()  # The rounds that led up to an error help to explain it.
        narrative.finish(outcome.session)
        return outcome

    def _report_document(self, format: str) -> Outcome:
        """Hold the document back until the script is over, so that a refused action prints no half of one."""
        from shutil import copyfileobj
        from tempfile import SpooledTemporaryFile

        with SpooledTemporaryFile(_MAX_BYTES_SPOOLED_IN_MEMORY, "w+", encoding="utf-8", newline="") as spool:
            page: Page = resolve_name(_DOCUMENT_PAGES[format])(cast(TextIO, spool))
            narrative = self._narrative(page)
            outcome = self._play(narrative)
            page.out = self._progress.wrap_stream(lossless_stdout())
            spool.seek(0)
            copyfileobj(spool, page.out)
        narrative.finish(outcome.session)
        return outcome

    def _narrative(self, page: Page) -> Narrative:
        from dvtui.reports.run.narrative import Narrative

        return Narrative(page, self._scenario, self._options, self._on_table_progress)

    def _on_table_progress(self) -> None:
        self._progress.show("writing the tables")

    def _play(self, *observers: Observer) -> Outcome:
        """Play the script and write the files, before the final tables can meet a closed pipe."""
        status = StatusReporter(self._progress)
        with ExitStack() as stack:
            logs = stack.enter_context(self._files.open_log(status.on_progress)) if self._files else []
            outcome = play(self._scenario, status, *logs, *observers, router=self._router)
        self._options.selection.check_destinations(outcome.session.engine)
        if self._files:
            self._files.save(outcome.session.current_scenario())
        return outcome
