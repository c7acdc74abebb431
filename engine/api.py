"""The command line's computing commands, called from Python."""

from typing import Any


def compute(command: str, /, *arguments: object, **options: object) -> dict[str, Any]:
    """What `fractile COMMAND ARGUMENTS --json` prints, for var, stress, backtest, validate, fit and correlate.

    Options are the flags: `as_of="2024-03-28"` is `--as-of 2024-03-28`, `from_` is `--from`, a list repeats its flag,
    True is a bare flag, False is its `--no-` form and None leaves it out. Bad input raises `InputError`.
    """
    # Imported here, since every module of the engine loads this package first.
    from engine.project.delivery import as_json
    from engine.project.keywords import run_keywords

    return as_json(run_keywords(command, options, arguments).performed.document)
