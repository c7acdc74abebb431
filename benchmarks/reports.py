"""How long the reference desk takes to save, open, verify and report."""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks.reference import reference_desk
from benchmarks.timing import report, seconds
from engine.analyses.catalogue import analysis
from engine.core.job import Job
from engine.documents.export import write_report
from engine.files.source import Imported, Source
from engine.project.project import Inputs, Project
from engine.project.runs import record_run
from engine.project.storage import load_project, save_project
from engine.project.verification import subject_in, verify


def main() -> None:
    desk, var = reference_desk(), analysis("var")
    request = var.request({"model.model": "mixture-copula"})
    document = var.describe(desk, request, var.run(desk, request, Job()))
    inputs = Inputs((Imported(Source("", ""), desk.market),), portfolio=desk.portfolio)
    project = record_run(Project(inputs), var, request, document)
    days, series = desk.market.values.shape
    print(f"{days:,} days x {series} series, {len(desk.portfolio.rows):,} positions, 100,000 scenarios")
    with tempfile.TemporaryDirectory() as folder:
        saved, workbook, pdf = (Path(folder, name) for name in ("desk.fractile", "risk.xlsx", "risk.pdf"))
        for name, path, work in (
            ("Save the project", saved, partial(save_project, project, saved)),
            ("Open it", saved, partial(load_project, saved)),
            ("Verify it", saved, lambda: verify(subject_in(saved), Job())),
            ("Write the workbook", workbook, partial(write_report, document, workbook)),
            ("Write the PDF", pdf, partial(write_report, document, pdf)),
        ):
            report(name, f"{seconds(work, tries=2):.1f} s, {path.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
