"""Shares tasks among worker processes.

Not `multiprocessing`: forking is unsafe in the app's threads, and spawning imports the caller's main module
again and needs a real standard error. These workers have no terminal, and end when their input does.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, TypeVar

from dvtui.engine.interface import Pulse
from dvtui.model.errors import DvtuiError

Task = TypeVar("Task")
Result = TypeVar("Result")

# Isolated and given our own path, so that no file in the user's folder stands in for a module.
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_SECONDS_BETWEEN_PULSES = 0.05


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def share_out(
    prepare: Callable[[], Callable[[Task], Result]], tasks: Sequence[Task], workers: int, pulse: Pulse
) -> Generator[Result, None, None]:
    """Results as they come. Each worker calls `prepare`, which must pickle, for the function to apply.

    Closing the iterator, or an exception from `pulse`, ends every worker.
    """
    waiting: SimpleQueue[Task] = SimpleQueue()
    results: SimpleQueue[tuple[Result] | Exception] = SimpleQueue()
    for task in tasks:
        waiting.put(task)
    with ExitStack() as stack:
        for _ in range(workers):
            process = _start_worker()
            feeder = Thread(target=_feed, args=(process, prepare, waiting, results), daemon=True)
            stack.callback(_end_worker, process, feeder)
            feeder.start()
        left = len(tasks)
        while left:
            pulse()
            try:
                result = results.get(timeout=_SECONDS_BETWEEN_PULSES)
            except Empty:
                continue
            if isinstance(result, Exception):
                raise result
            left -= 1
            yield result[0]


def _start_worker() -> "subprocess.Popen[bytes]":
    path = [str(Path(__file__).parents[2]), *filter(None, sys.path)]
    try:
        return subprocess.Popen(
            [sys.executable, "-I", "-c", _START, *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the caller to handle.
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        )
    except OSError as error:
        raise DvtuiError(f"cannot start a worker process: {error.strerror}", "Try with --jobs 1.") from None


def _end_worker(process: "subprocess.Popen[bytes]", feeder: Thread) -> None:
    process.kill()
    if feeder.is_alive():
        feeder.join()
    with suppress(OSError), process:  # Closes its pipes, and waits for it.
        pass


def _feed(
    process: "subprocess.Popen[bytes]", prepare: object, waiting: SimpleQueue[Any], results: SimpleQueue[Any]
) -> None:
    assert process.stdin and process.stdout
    try:
        _put(prepare, process.stdin)
        while True:
            _put(waiting.get_nowait(), process.stdin)
            results.put(pickle.load(process.stdout))
    except Empty:
        pass
    except (OSError, EOFError, pickle.UnpicklingError):
        results.put(DvtuiError("a worker process died, perhaps for lack of memory", "Try with --jobs 1."))
    except Exception as error:  # Unreported, it would leave the caller waiting for ever.
        results.put(error)


def _put(value: object, pipe: IO[bytes]) -> None:
    pickle.dump(value, pipe)
    pipe.flush()


def serve() -> None:
    """The life of a worker."""
    inbox: SimpleQueue[Any] = SimpleQueue()
    Thread(target=_listen, args=(inbox,), daemon=True).start()
    try:
        work = inbox.get()()
        while True:
            _put((work(inbox.get()),), sys.stdout.buffer)
    except Exception as error:
        _put(error, sys.stdout.buffer)


def _listen(inbox: SimpleQueue[Any]) -> None:
    try:
        while True:
            inbox.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # The caller is gone, even if it was killed: stop in mid-task.
