"""The one limit on nesting, for every format that has any."""

from dvtui.model.errors import DvtuiError

MAX_DEPTH = 32


def too_deep(line: int | None = None) -> DvtuiError:
    return DvtuiError(f"the nesting is past the limit of {MAX_DEPTH} levels", "Flatten it.", line=line)
