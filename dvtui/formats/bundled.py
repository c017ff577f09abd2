"""The topologies that come with dvtui."""

from pathlib import Path

from dvtui.model.names import natural_key

_PACKAGE = Path(__file__).resolve().parents[1]


def bundled() -> dict[str, Path]:
    """Each topology's file, by name."""
    checkout = _PACKAGE.parent
    in_checkout = (checkout / "pyproject.toml").is_file() and (checkout / "topologies").is_dir()
    files = ((checkout if in_checkout else _PACKAGE) / "topologies").glob("*.yaml")
    return {file.stem: file for file in sorted(files, key=lambda file: natural_key(file.stem))}
