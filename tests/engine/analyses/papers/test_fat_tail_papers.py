"""The rebuilt tables of four papers, against the printed ones."""

import numpy as np
import pytest
from pytest import approx

from engine.analyses.papers.hull_white import hull_white
from engine.analyses.papers.milwidsky import milwidsky
from engine.analyses.papers.shao import shao
from engine.analyses.papers.venkataraman import venkataraman
from engine.core.job import Job


@pytest.fixture(scope="module")
def figures():
    """A table's columns, by the start of its title: printed and rebuilt in turn."""
    tables = [table for paper in (hull_white, venkataraman, shao, milwidsky) for table in paper(Job()).blocks]
    return lambda title: np.array([row[1:] for row in next(t for t in tables if t.title.startswith(title)).rows]).T


@pytest.mark.parametrize(
    "title, pair, tolerance",
    [
        ("Exhibits 2", 0, 5e-5),
        ("Exhibit 4", 0, 0.03),  # The printed p and u are rounded.
        ("Exhibit 4", 1, 1.0),
        ("Exhibit 5", 0, 0.0011),
        ("Exhibit 5", 1, 5e-5),
        ("Table 1: recovering", 0, 0.02),  # About three standard errors of the difference, at its noisiest.
        ("Table 1: recovering", 1, 0.3),
        ("Table 1: recovering", 2, 0.3),
        ("Table 2: quantiles", 0, 1e-4),
        ("Table 3: Jarque", 0, 0.02),
        ("Table 4: Kupiec", 0, 0.003),
        ("Table 4: Kupiec", 1, 0.002),
        ("Table 2: the mixture", 0, 0.001),
        ("Equation 4.2", 0, 0.025),
    ],
)
def test_the_rebuilt_column_is_the_printed_one(figures, title, pair, tolerance):
    printed, rebuilt = figures(title)[2 * pair : 2 * pair + 2]
    assert rebuilt == approx(printed, abs=tolerance)


def test_hull_and_whites_chi_square(figures):
    """They print 48.24, from shares that are not rounded."""
    assert figures("§IV")[1, -1] == approx(48.13, abs=0.005)


def test_venkataramans_mixture_on_t_samples_that_have_a_variance(figures):
    printed, rebuilt = figures("Table 2: quantiles")[4:, 4:]
    assert rebuilt == approx(printed, rel=0.04)


def test_milwidskys_ratio_of_t_to_normal(figures):
    assert figures("Tables 2 and 6")[1] == approx([1.541, 1.129, 1.038, 0.991, 0.960, 0.938], abs=5e-4)
