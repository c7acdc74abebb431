"""Picks the command, imports only that one, and turns what goes wrong into a message and an exit status."""

import traceback
from collections.abc import Sequence
from pathlib import Path

from engine.core.errors import InputError
from engine.core.version import VERSION

WINDOW_FLAGS = ("--demo", "--self-test", "--review")
TOOLS = {
    "study": "A closer look at one question; alone, it lists the studies",
    "inspect": "Say what a file holds and how it was read",
    "template": "Write a blank portfolio to fill in",
    "export": "Write the portfolio as it was read",
    "close": "Read a project's files again, and add the day to its record",
    "history": "The closed days, their backtest and their exceptions",
    "runs": "List the runs that a project has recorded",
    "verify": "Check a project's hashes and recompute every recorded run and closed day",
    "compare": "Say what changed between two closed days or recorded runs, and why VaR moved",
    "pack": "Write a project's runs as one audit pack",
}
REFUSED, FAULT, INTERRUPTED = 2, 70, 130


def is_command(arguments: Sequence[str]) -> bool:
    """False for what the window takes: nothing, its own flags, and files."""
    if arguments and arguments[0].isalpha():
        return True
    return not all(a in WINDOW_FLAGS or (not a.startswith("-") and _names_a_file(a)) for a in arguments)


def run_command(arguments: Sequence[str]) -> int:
    from engine.cli import console

    try:
        return _run(arguments[0], list(arguments[1:]))
    except SystemExit as helped:
        return int(helped.code or 0)
    except InputError as error:
        console.tell(str(error))
    except OSError as error:
        console.tell(f"{error.filename or 'A file'} cannot be used: {error.strerror or error}.")
    except MemoryError:
        console.tell("There is not enough memory for this run. Use fewer scenarios or fewer workers.")
    except KeyboardInterrupt:
        console.tell("Stopped.")
        return INTERRUPTED
    except Exception:
        # Python's own status for this is 1, which a script would take for a failed verification.
        console.tell(f"{traceback.format_exc()}This is a fault in Fractile {VERSION}. Please report it.")
        return FAULT
    return REFUSED


def _names_a_file(argument: str) -> bool:
    return bool(Path(argument).suffix) or Path(argument).is_file()


def _run(name: str, arguments: list[str]) -> int:
    from engine.analyses.catalogue import ANALYSES, analysis
    from engine.cli import console
    from engine.cli.flags import Parser, suggestion

    commands = {**ANALYSES, **TOOLS}
    if name == "help" and arguments:
        return _run(arguments[0], [*arguments[1:], "--help"])
    if name in ("help", "-h", "--help", "--version"):
        console.say(f"Fractile {VERSION}\n" if name == "--version" else _overview(commands))
        return 0
    if name not in commands:
        cure = " Put the command first." if commands.keys() & set(arguments) else suggestion(name, list(commands))
        raise InputError(f"'{name}' is not a command.{cure} `fractile --help` lists them.")
    if name in ANALYSES or name == "study":
        from engine.cli.compute import run_analysis, run_study

        return run_study(arguments) if name == "study" else run_analysis(analysis(name), arguments)
    parser = Parser(name, f"{TOOLS[name]}.")
    if name in ("inspect", "template", "export"):
        from engine.cli import file_commands

        return getattr(file_commands, name)(parser, arguments)
    if name in ("close", "history"):
        from engine.cli import record_commands

        return getattr(record_commands, name)(parser, arguments)
    from engine.cli import audit_commands

    return getattr(audit_commands, name)(parser, arguments)


def _overview(commands: dict[str, str]) -> str:
    listing = "\n".join(f"  {name:<11}{summary}" for name, summary in commands.items())
    return f"""\
Fractile: value at risk and expected shortfall for fat-tailed markets.

usage: fractile [PROJECT] [--review]  open the window; with --review, read-only
       fractile --demo                open the window with the demo
       fractile --self-test           drive the demo through every tab, off screen
       fractile COMMAND [options]     `fractile COMMAND --help` lists its options
       fractile --version

commands:
{listing}

Try `fractile var --demo`.

exit status: 0 done; 1 verification failed; 2 bad input; 3 a limit is breached; 4 a serious finding, with --strict
"""
