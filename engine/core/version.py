"""The release number, which packaging reads too."""

VERSION = "1.1.0"
