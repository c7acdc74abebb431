"""What is said alike of the check of a run and of a closed day."""

from collections.abc import Iterator
from typing import Any

from engine.core.findings import SERIOUS_EFFECT, Code, Finding
from engine.core.wording import counted
from engine.project.confirming import Confirmation
from engine.project.corrected import headline_first
from engine.project.differences import MISSING

FINDING_NOT_RECORDED = Code(
    "finding-not-recorded", "caution", "Today's checks raise a serious finding about a run that did not record it."
)
FIT_NOT_STORED = Code(
    "fit-not-stored",
    "caution",
    "A run has no stored fits, so some figures are confirmed only as closely as another processor can fit them.",
    graded=True,
)


def why_not(name: str, found: Confirmation) -> str:
    if found.failure or (pair := found.difference) is None:
        return f"{name} could not be confirmed. {found.failure}"
    if pair.recorded == MISSING:
        said = pair.recomputed.get("message") if isinstance(pair.recomputed, dict) else None
        return f"{name} lacks {pair.place}, which its inputs give{f': {said}' if said else '.'}"
    text = (
        f"{name} first differs at {pair.place}: recorded {pair.recorded!s:.200}, recomputed {pair.recomputed!s:.200}."
    )
    if found.unsteady:
        text += (
            " That need not be an alteration: its fits were not stored, and on another processor a fit can end "
            "elsewhere. Verify it on the machine that recorded it."
        )
    return text


def reservations(name: str, found: Confirmation) -> Iterator[Finding]:
    for new in found.new_findings:
        yield FINDING_NOT_RECORDED(f"{name} has a serious finding that it did not record as one. {new.message}")
    if found.matches and found.excused:
        widest, first = max(found.excused, key=lambda pair: pair.gap), min(found.excused, key=headline_first)
        most = f" The widest gap is {widest.gap:.2g} of {widest.place}." if widest.gap else ""
        yield FIT_NOT_STORED(
            f"{name} rests on fits that it does not store singly, and this processor fits them a little otherwise. "
            f"{counted(len(found.excused), 'figure')} differed, by no more than rounding can explain.{most}",
            severity="serious" if first.key in ("var", "es") and first.gap >= SERIOUS_EFFECT else "caution",
        )


def confirmation_figures(found: Confirmation) -> dict[str, Any]:
    return {
        "compared": found.compared,
        "first_difference": found.difference,
        "failure": found.failure or None,
        "fits_confirmed": found.fits,
        "findings_compared": found.findings_compared,
        "within_rounding": len(found.excused),
    }
