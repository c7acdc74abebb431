import numpy as np

from engine.documents.document import Axis, Chart, Curve
from engine.documents.palette import colour, curve_colours, heat_colour, heat_pixels


def chart_of(*names):
    return Chart("", Axis(""), Axis(""), [Curve(name, np.zeros(1), np.zeros(1)) for name in names])


def test_a_model_keeps_its_colour_and_other_curves_avoid_it():
    colours = curve_colours(chart_of("EURUSD", "filtered", "EURJPY", "normal", "data"))
    assert colours[1] == colour("filtered") == curve_colours(chart_of("filtered"))[0]
    assert len(set(colours)) == 5


def test_heat_diverges_from_zero_and_saturates_at_the_limit():
    low, zero, high, beyond, missing = heat_pixels(np.array([-2, 0, 2, 9, np.nan]), limit=2).astype(int)
    assert low[2] > low[0] and high[0] > high[2]
    assert len(set(zero)) == 1
    assert (high == beyond).all()
    assert (missing != zero).any()
    assert heat_colour(0.0) == "#f7f7f7"
