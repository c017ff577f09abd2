"""The `dvtui` program. It imports the command line late, so that Ctrl-C is handled from the first moment."""

import os
import signal
import sys
from contextlib import suppress

_INTERRUPTED = 130  # As a shell reports SIGINT.


class _InterruptHandler:
    """Raises `KeyboardInterrupt`, and remembers it: an interrupted import may report another error."""

    was_called = False

    def __call__(self, number: int, frame: object) -> None:
        self.was_called = True
        raise KeyboardInterrupt


def _report_unraisable(unraisable: "sys.UnraisableHookArgs") -> None:
    """Keep quiet about a Ctrl-C that landed in a finaliser, where Python would print it and carry on."""
    if unraisable.exc_type is not KeyboardInterrupt:
        sys.__unraisablehook__(unraisable)


def _has_router() -> bool:
    return any(word.partition("=")[0] == "--router" for word in sys.argv)


def _leave_threads_behind(status: object) -> None:
    """Exit at once if a user's router has left a thread, since Python might wait for it for ever."""
    from dvtui.engine.routers.errors import has_other_threads

    if isinstance(status, int | None) and has_other_threads():
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status or 0)


def _restart_with_fixed_hash_seed() -> None:
    """Make a user's router go through a set of names in the same order in every run, as in `grade`."""
    if _has_router() and os.name == "posix" and "PYTHONHASHSEED" not in os.environ:
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], {**os.environ, "PYTHONHASHSEED": "0"})


def main() -> None:
    """Run the command line, and exit with its status."""
    _restart_with_fixed_hash_seed()
    handler = _InterruptHandler()
    try:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # A background job ignores it.
            signal.signal(signal.SIGINT, handler)
        sys.unraisablehook = _report_unraisable
        from dvtui import cli

        cli.main(prog_name="dvtui")
    except SystemExit as stop:
        if _has_router():
            _leave_threads_behind(stop.code)
        raise
    except (KeyboardInterrupt, Exception):
        if not handler.was_called:
            raise
        print("Interrupted.", file=sys.stderr)
        sys.exit(_INTERRUPTED)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # There is nothing left to clean up.


if __name__ == "__main__":
    main()
