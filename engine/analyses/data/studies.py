"""Studies of the data."""

from engine.analyses.data.quality import QUALITY
from engine.analyses.method import Study

STUDIES: tuple[Study, ...] = (QUALITY,)
