"""A row of the table of figures."""

from typing import NamedTuple

HEADING = "| Work | dvtui | Baseline | Ratio | The baseline is |\n|---|--:|--:|--:|---|"


class Row(NamedTuple):
    """What was measured, the two figures, their ratio, and what the second figure is."""

    work: str
    figure: str
    baseline: str = ""
    ratio: str = ""
    baseline_name: str = ""

    def __str__(self) -> str:
        return f"| {' | '.join(self)} |"


def time_row(work: str, seconds: float, baseline: float, baseline_name: str) -> Row:
    """Return a row that compares two times."""
    ratio = format_ratio(seconds / baseline)
    return Row(work, format_seconds(seconds), format_seconds(baseline), ratio, baseline_name)


def memory_row(work: str, nbytes: float, baseline: float, baseline_name: str) -> Row:
    """Return a row that compares two sizes."""
    ratio = format_ratio(nbytes / baseline)
    return Row(work, format_bytes(nbytes), format_bytes(baseline), ratio, baseline_name)


def format_seconds(seconds: float) -> str:
    """Return a time to three digits, in seconds or milliseconds."""
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def format_bytes(nbytes: float) -> str:
    """Return a size in whole megabytes, or in kilobytes if it is small."""
    return f"{nbytes / 1e6:,.0f} MB" if nbytes >= 1e6 else f"{nbytes / 1e3:.1f} kB"


def format_ratio(ratio: float) -> str:
    """Return a ratio with two or three digits."""
    if ratio >= 10:
        return f"{ratio:,.0f}×"
    return f"{ratio:.2f}×" if ratio >= 0.1 else f"{ratio:.2g}×"
