"""Runs the suites and prints their rows as a Markdown table."""

import argparse
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import app, convergence, failures, memory, sweeping
from benchmarks.measuring import HEADING, Row, WrongResultError, machine
from dvtui import DvtuiError

# A suite takes the data folder and yields rows. To add one, list it here.
SUITES: dict[str, Callable[[Path], Iterator[Row]]] = {
    "cold": convergence.cold,
    "distance": convergence.by_distance,
    "reconverge": failures.reconverging,
    "counting": failures.counting,
    "memory": memory.peak,
    "scaling": memory.scaling,
    "async": convergence.asynchronous,
    "sweep": sweeping.every_link,
    "start": app.start,
    "keys": app.keys,
}

_FIGURES = re.compile(r"(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)", re.DOTALL)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of topology files")
    parser.add_argument("--only", nargs="+", choices=SUITES, default=list(SUITES), help="suites to run")
    parser.add_argument("--write", type=Path, metavar="PAGE", help="replace the figures in this page")
    options = parser.parse_args()
    if options.write and not (options.write.is_file() and _FIGURES.search(options.write.read_text("utf-8"))):
        parser.error(f"{options.write} has no <!-- figures --> section")
    if options.write and set(options.only) != set(SUITES):
        parser.error("--write replaces the whole table, so it needs every suite")

    lines = [machine(), "", HEADING]
    print(*lines, sep="\n", flush=True)
    try:
        for name in options.only:
            for row in SUITES[name](options.data):
                lines.append(str(row))
                print(row, flush=True)
    except (DvtuiError, WrongResultError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    if options.write:
        page = _FIGURES.sub(lambda _: "\n".join(lines) + "\n", options.write.read_text("utf-8"))
        options.write.write_text(page, "utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main())
