"""Files that ship with the program: icons, fonts, the demo and the manual."""

from pathlib import Path

_ENGINE = Path(__file__).parent.parent
# A wheel keeps them inside the package, clear of a user's names. A checkout and a build have them beside it.
_ROOT = _ENGINE / "shipped" if (_ENGINE / "shipped").is_dir() else _ENGINE.parent
DOCS = _ROOT / "docs"


def resource_path(*parts: str) -> Path:
    return _ROOT.joinpath("resources", *parts)
