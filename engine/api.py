"""The command line's computing commands, called from Python."""

from collections.abc import Iterator, Mapping
from typing import Any

from engine.core.errors import InputError


def compute(command: str, /, *arguments: object, **options: object) -> dict[str, Any]:
    """What `fractile COMMAND ARGUMENTS --json` prints, for var, stress, backtest, validate, fit and correlate.

    Options are the flags: `as_of="2024-03-28"` is `--as-of 2024-03-28`, `from_` is `--from`, a list repeats its flag,
    True is a bare flag, False is its `--no-` form and None leaves it out. Bad input raises `InputError`.
    """
    # Imported here, since every module of the engine loads this package first.
    from engine.analyses.catalogue import ANALYSES, analysis
    from engine.cli.compute import analysis_parser, computed
    from engine.cli.output import as_json, write_files

    if command not in ANALYSES:
        raise InputError(f"'{command}' cannot be computed. Choose from {', '.join(ANALYSES)}.")
    namespace = analysis_parser(analysis(command)).parse([*map(str, arguments), *_flags(options)])
    document, desk = computed(analysis(command), namespace)
    write_files(document, desk, namespace)
    return as_json(document)


def _flags(options: Mapping[str, object]) -> Iterator[str]:
    for name, given in options.items():
        flag = name.strip("_").replace("_", "-")
        for value in given if isinstance(given, list | tuple) else [given]:
            if isinstance(value, bool):
                yield f"--{flag}" if value else f"--no-{flag}"
            elif value is not None:
                yield f"--{flag}={value}"
