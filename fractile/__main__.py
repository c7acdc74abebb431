"""Starts the window, or the command line when given a command."""

import multiprocessing
import os
import sys


def main() -> int:
    multiprocessing.freeze_support()
    # Jobs spread over the cores themselves, and one BLAS thread keeps rounding the same for any number of workers.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    arguments = sys.argv[1:]

    from engine.cli.dispatch import is_command, run_command

    if is_command(arguments):
        return run_command(arguments)

    from gui.application import run_window

    return run_window(arguments)


if __name__ == "__main__":
    sys.exit(main())
