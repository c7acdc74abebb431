"""Starts the window, or the command line when given a command."""

import sys

from fractile.__main__ import main

if __name__ == "__main__":
    sys.exit(main())
