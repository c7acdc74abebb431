"""An entry in a registry of model parts. Menus, help and reports are all made from these."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from engine.core.findings import Code

Fit = TypeVar("Fit")

FIT_COMPROMISED = Code(
    "fit-compromised", "caution", "A fit stopped at a limit, did not converge or fell back on a simpler form."
)


@dataclass(frozen=True)
class Part(Generic[Fit]):
    summary: str
    fit: Fit
    uses: tuple[str, ...] = ()  # The fields of `Model` that it reads, which a report must therefore state.


def summaries(parts: Mapping[str, Part[Fit]]) -> dict[str, str]:
    return {name: part.summary for name, part in parts.items()}
