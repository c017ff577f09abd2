"""Runs the suites and prints their rows as a Markdown table."""

import argparse
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from time import perf_counter

from benchmarks import app, checking, convergence, failures, grading, protocols, sweep
from benchmarks.inputs import Inputs
from benchmarks.measurement import WrongResultError, describe_machine
from benchmarks.rows import HEADING, Row
from dvtui import DvtuiError

# A suite yields rows. To add one, list it here.
SUITES: dict[str, Callable[[Inputs], Iterator[Row]]] = {
    "cold": convergence.from_round_zero,
    "memory": convergence.peak_memory,
    "destinations": convergence.chosen_destinations,
    "failure": failures.reconvergence,
    "counting": failures.counting_to_infinity,
    "sweep": sweep.every_link,
    "check": checking.own_output,
    "class": checking.whole_class,
    "grade": grading.routers,
    "protocols": protocols.built_in,
    "router": protocols.own_router,
    "start": app.start,
    "keys": app.keys,
}

_FIGURES = re.compile(r"(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)", re.DOTALL)


def _parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of topology files")
    parser.add_argument("--only", nargs="+", choices=SUITES, default=list(SUITES), help="suites to run")
    parser.add_argument("--write", type=Path, metavar="PAGE", help="replace the figures in this page")
    options = parser.parse_args()
    if options.write and not (options.write.is_file() and _FIGURES.search(options.write.read_text("utf-8"))):
        parser.error(f"{options.write} has no <!-- figures --> section")
    if options.write and set(options.only) != set(SUITES):
        parser.error("--write replaces the whole table, so it needs every suite")
    return options


def main() -> int:
    """Run the chosen suites, and return the exit status. A suite that fails does not stop the others."""
    options = _parse_options()
    inputs = Inputs(options.data)
    lines = [describe_machine(), "", HEADING]
    print(*lines, sep="\n", flush=True)
    has_failed = False
    for name in options.only:
        started = perf_counter()
        try:
            for row in SUITES[name](inputs):
                lines.append(str(row))
                print(row, flush=True)
        except (DvtuiError, WrongResultError) as error:
            print(f"error in {name}: {error}", file=sys.stderr)
            has_failed = True
        print(f"{name} took {perf_counter() - started:.0f} s", file=sys.stderr)
    if has_failed:
        return 1
    if options.write:
        figures = "\n".join(lines) + "\n"
        page = _FIGURES.sub(lambda _: figures, options.write.read_text("utf-8"))
        options.write.write_text(page, "utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main())
