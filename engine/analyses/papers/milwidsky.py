"""Milwidsky and Maré (2010), "Value at risk in the South African equity market: a view from the tails"."""

import numpy as np
from scipy.special import ndtri

from engine.analyses.papers.beside import beside
from engine.backtest.basel import zone
from engine.core.job import Job
from engine.core.wording import percent
from engine.documents.document import Column, Section, Table
from engine.models.marginals.student import StudentT
from engine.risk.analytic.expansion import expansion

LEVELS = np.array([0.999, 0.99, 0.98, 0.97, 0.96, 0.95])
SCORES = ndtri(1 - LEVELS)
# The Top 40 in Tables 2 and 6, in rand.
NORMAL = np.array([1_190_262_805, 898_450_153, 795_580_457, 733_876_294, 687_517_783, 639_429_172])
STUDENT = np.array([1_706_938_338, 1_008_131_638, 838_180_369, 741_182_819, 661_770_921, 613_107_078])
MODIFIED = np.array([1_796_392_929, 1_410_048_711, 1_024_567_405, 823_654_354, 692_781_282, 598_226_355])
DOF, SKEWNESS, EXCESS_KURTOSIS = 4.55, -0.0883, 2.5319
TABLE_3 = ("3.43", "4.00", "4.00", "4.63", "Normal", "Normal")
TABLE_5 = ((5, "yellow"), (2, "green"), (6, "yellow"), (3, "green"))


def milwidsky(job: Job) -> Section:
    labels = [percent(level) for level in LEVELS]
    figures = {
        "t": (STUDENT / NORMAL, StudentT(DOF).from_normal(SCORES) / SCORES),
        "Cornish-Fisher": (MODIFIED / NORMAL, expansion(SCORES, SKEWNESS, EXCESS_KURTOSIS) / SCORES),
    }
    note = (
        "The printed VaRs cannot be reproduced from the stated inputs, so these are ratios. The paper's are simulated, "
        "and ours exact. Its Cornish-Fisher column does not follow from the moments of its Table 1."
    )
    ratios = beside("Tables 2 and 6: VaR over the normal's, for the Top 40", "Confidence", labels, figures, 3, note)
    return Section("Milwidsky and Maré (2010)", [ratios, _table_3(labels), _table_5()])


def _table_3(labels: list[str]) -> Table:
    dofs = np.arange(2.5, 30, 0.01)
    sizes = -np.array([StudentT(dof).from_normal(SCORES) for dof in dofs.tolist()])
    best = zip(sizes.max(axis=0), dofs[sizes.argmax(axis=0)], -SCORES, strict=True)
    rebuilt = [f"{dof:.2f}" if size > normal else "Normal" for size, dof, normal in best]
    return Table(
        "Table 3: the degrees of freedom that give the largest VaR",
        [Column(title, "text") for title in ("Confidence", "Printed", "Rebuilt")],
        list(zip(labels, TABLE_3, rebuilt, strict=True)),
        "The paper tries only a few of Hill's estimates, by simulation. Here 2.5 to 30 are tried exactly.",
    )


def _table_5() -> Table:
    columns = [Column("Exceptions in 250 days", "integer"), Column("Printed", "text"), Column("Rebuilt", "text")]
    rows = [(count, printed, zone(250, count, 0.01)) for count, printed in sorted(TABLE_5)]
    return Table(
        "Table 5: zones", columns, rows, "Fractile calls the yellow zone amber. The counts need the authors' data."
    )
