"""Shares tasks among worker processes.

`multiprocessing` does not suit: forking is unsafe in the app's threads, and spawning imports the caller's
main module again and needs a real standard error. These workers have no terminal, and end when their input
does.
"""

import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Event, Thread, Timer
from typing import IO, Any, TypeVar

from dvtui.engine.interface import ProgressCallback
from dvtui.model.errors import DvtuiError

Task = TypeVar("Task")
Result = TypeVar("Result")

# A worker is given our own path, so that no file in the user's folder stands in for a module.
_WORKER_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_FEW_ARENAS = {
    "MALLOC_ARENA_MAX": "2"
}  # Or glibc reserves 64 MB for each thread, which counts under a limit.
_SECONDS_BETWEEN_PROGRESS_CALLS = 0.05


def run_in_workers(
    prepare: Callable[[], Callable[[Task], Result]],
    tasks: Sequence[Task],
    workers: int,
    on_progress: ProgressCallback,
) -> Generator[Result, None, None]:
    """Yield the result of each task, as it comes. An exception in a worker is raised here.

    Each worker calls `prepare`, which must pickle, to get the function to apply to its tasks. Closing the
    generator, or an exception from `on_progress`, ends every worker.
    """
    waiting: SimpleQueue[Task] = SimpleQueue()
    results: SimpleQueue[Result | Exception] = SimpleQueue()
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
            on_progress()
            try:
                result = results.get(timeout=_SECONDS_BETWEEN_PROGRESS_CALLS)
            except Empty:
                continue
            if isinstance(result, Exception):
                raise result
            left -= 1
            yield result


class WorkerDiedError(Exception):
    """A worker's process ended before it answered."""

    def __init__(self, status: int) -> None:
        self.status = status


class Worker:
    """One worker process, which is given a task at a time. `prepare` is as in `run_in_workers`."""

    def __init__(self, prepare: Callable[[], Callable[[Any], Any]]) -> None:
        self._process = _start_worker()
        assert self._process.stdin
        _send(prepare, self._process.stdin)

    def ask(self, task: object, seconds: float | None) -> Any:
        """Return the task's result. After a `TimeoutError` or a `WorkerDiedError`, the worker is closed."""
        process = self._process
        assert process.stdin and process.stdout
        is_overdue = Event()

        def give_up() -> None:
            is_overdue.set()
            _kill(process)

        timer = Timer(seconds or 0, give_up)
        timer.daemon = True
        if seconds is not None:
            timer.start()
        try:
            _send(task, process.stdin)
            result = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            raise (TimeoutError if is_overdue.is_set() else WorkerDiedError(process.returncode)) from None
        finally:
            timer.cancel()
        if isinstance(result, Exception):
            raise result
        return result

    def close(self) -> None:
        """End the process."""
        _end_worker(self._process)


def _start_worker() -> "subprocess.Popen[bytes]":
    path = [str(Path(__file__).parents[2]), *filter(None, sys.path)]
    try:
        return subprocess.Popen(
            [sys.executable, "-c", _WORKER_PROGRAM, *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the caller to handle.
            # With a fixed hash seed, a user's router goes through a set in the same order in every run.
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0", **_FEW_ARENAS},
        )
    except OSError as error:
        raise DvtuiError(f"cannot start a worker process: {error.strerror}", "Try with --jobs 1.") from None


def _kill(process: "subprocess.Popen[bytes]") -> None:
    """Kill a worker, and any program that a user's router has started in it."""
    if hasattr(os, "killpg") and process.returncode is None:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()


def _end_worker(process: "subprocess.Popen[bytes]", feeder: Thread | None = None) -> None:
    _kill(process)
    if feeder and feeder.is_alive():
        feeder.join()
    with suppress(OSError), process:  # Closes its pipes, and waits for it.
        pass


def _feed(
    process: "subprocess.Popen[bytes]", prepare: object, waiting: SimpleQueue[Any], results: SimpleQueue[Any]
) -> None:
    """Hand one worker a task at a time, and pass on its results, until no task is left."""
    assert process.stdin and process.stdout
    try:
        _send(prepare, process.stdin)
        while True:
            _send(waiting.get_nowait(), process.stdin)
            results.put(pickle.load(process.stdout))
    except Empty:
        pass
    except (OSError, EOFError, pickle.UnpicklingError):
        results.put(DvtuiError("a worker process died, perhaps for lack of memory", "Try with --jobs 1."))
    except Exception as error:  # Unreported, it would leave the caller waiting for ever.
        results.put(error)


def _send(value: object, pipe: IO[bytes]) -> None:
    pickle.dump(value, pipe)
    pipe.flush()


def serve() -> None:
    """Be a worker: read `prepare` and the tasks from standard input, and answer on standard output."""
    # A user's router may read or print, so the pipes move to descriptors of their own.
    from_caller = os.fdopen(os.dup(0), "rb")
    to_caller = os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)

    inbox: SimpleQueue[Any] = SimpleQueue()
    Thread(target=_listen, args=(from_caller, inbox), daemon=True).start()
    try:
        prepare = inbox.get()
        work = prepare()
        while True:
            _send(work(inbox.get()), to_caller)
    except Exception as error:
        _send(error, to_caller)


def _listen(pipe: IO[bytes], inbox: SimpleQueue[Any]) -> None:
    try:
        while True:
            inbox.put(pickle.load(pipe))
    finally:
        os._exit(0)  # The caller is gone, even if it was killed: stop in mid-task.
