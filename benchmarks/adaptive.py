"""What the lean of `adaptive` costs on thousands of factors, and what its explanation adds to a run."""

import numpy as np

from benchmarks.reference import reference_desk
from benchmarks.scaling import peak_megabytes
from benchmarks.timing import processor_seconds, report
from engine.analyses.simulation.run_document import request_of
from engine.core.job import Job
from engine.models.lean import Lean, trends_of
from engine.risk.attribution.main_run import main_run
from engine.risk.attribution.steps import steps_of

DAYS, FACTORS = 2500, 4000


def main() -> None:
    rng = np.random.default_rng(0)
    moves = 0.6 * rng.standard_normal((DAYS, 1)) + 0.8 * rng.standard_normal((DAYS, FACTORS))
    trends, delta = trends_of(moves), rng.random(FACTORS)
    book = moves @ delta

    def fit() -> Lean:
        return Lean.fit(trends, book / book.std(), delta, np.ones(FACTORS), 0.5, 1.0)

    fit()  # Imports the solver.
    measured = f"{processor_seconds(fit):.2f} s of CPU, {peak_megabytes(fit):.1f} MB allocated"
    report(f"The lean of {FACTORS:,} factors on {DAYS:,} days", measured, "no square matrix, which would be 50 MB")
    for times in (1, 10):
        desk, job = reference_desk(days=DAYS + 1, times_factors=times), Job(workers=1)
        request, runs = request_of({"model.model": "adaptive"}), []
        run = processor_seconds(lambda: runs.append(main_run(desk, request, job)))  # noqa: B023
        steps = processor_seconds(lambda: steps_of(runs[0], job))  # noqa: B023
        factors = len(runs[0].book.history.names)
        report(f"10,996 options on {factors:,} factors", f"{run:.1f} s of CPU, and {steps:.1f} s to explain it")


if __name__ == "__main__":
    main()
