"""The topologies that come with dvtui."""

from pathlib import Path

from dvtui.model.names import sorted_names

_PACKAGE = Path(__file__).resolve().parents[1]


FIRST_LESSON = "first-lesson"


def bundled() -> dict[str, Path]:
    """Return each bundled topology's file by its name: the first lesson, then the others in order."""
    files = {file.stem: file for file in _folder().glob("*.yaml")}
    return {name: files[name] for name in (FIRST_LESSON, *sorted_names(files))}


def _folder() -> Path:
    """The topologies lie beside the package in a checkout, and inside it once it is installed."""
    checkout = _PACKAGE.parent
    if (checkout / "pyproject.toml").is_file() and (checkout / "topologies").is_dir():
        return checkout / "topologies"
    return _PACKAGE / "topologies"
