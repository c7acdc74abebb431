"""Shao, Wang and Yu's closed-form fit of a mixture to the second, fourth and sixth moments (equations 2.16 to 2.20)."""

import math

import numpy as np

from engine.core.arrays import Floats
from engine.models.marginals.mixture import Mixture


def mixture_of_moments(variance: float, kurtosis: float, sixth: float) -> Mixture:
    """The paper takes a solution for granted. Sample moments have none if kurtosis ≤ 3 or c² ≥ ab."""
    deviation = math.sqrt(variance)
    c, b = kurtosis / 3, sixth / 15 / variance**3  # In these units a is 1.
    if c <= 1 + 1e-9:
        reason = "the kurtosis is 3 or less, which no mixture has, so a normal is used"
        return Mixture(1.0, deviation, deviation, (reason,))
    remarks: tuple[str, ...] = ()
    if c * c < b * (1 - 1e-9):
        total, product = (b - c) / (c - 1), (b - c * c) / (c - 1)
        wild = (total + math.sqrt(total * total - 4 * product)) / 2
        calm = product / wild
    else:
        remarks = ("no mixture has this sixth moment, so only the variance and the kurtosis are matched",)
        calm, wild = 0.5, 2 * c - 1
    return Mixture((wild - 1) / (wild - calm), deviation * math.sqrt(calm), deviation * math.sqrt(wild), remarks)


def fit_moments(z: Floats) -> Mixture:
    squares = np.square(z)
    variance, fourth, sixth = (float(np.mean(power)) for power in (squares, squares * squares, squares * squares**2))
    return mixture_of_moments(variance, fourth / variance**2, sixth)
