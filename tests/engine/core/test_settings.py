from datetime import date

import pytest

from engine.core.errors import InputError
from engine.core.wording import listed, money
from engine.portfolio.valuation import Valuation
from engine.risk.request import Simulation


@pytest.mark.parametrize("text", ["0.975", "97.5", "97.5%", " 97.5% "])
def test_every_spelling_of_a_confidence_is_the_same_number(text):
    assert Simulation.read({"simulation.confidence": text}).confidence == (0.975,)


@pytest.mark.parametrize(
    "name, text",
    [
        ("confidence", "150"),
        ("confidence", "1"),
        ("horizon", "0"),
        ("horizon", "2.5"),
        ("seed", "nan"),
        ("scaling", "x"),
    ],
)
def test_a_bad_value_names_its_flag_and_its_field(name, text):
    with pytest.raises(InputError, match=f"--{name}.*'{text}'") as caught:
        Simulation.read({f"simulation.{name}": text})
    assert caught.value.option == f"simulation.{name}"


def test_values_survive_being_written_as_text():
    valuation = Valuation("EUR", date(2020, 3, 2), "simple", exclude=("a, with a comma", "b"), ageing=False)
    options = {setting.key: setting.text(getattr(valuation, setting.name)) for setting in Valuation.settings()}
    assert Valuation.read(options) == valuation


@pytest.mark.parametrize(
    "amount, currency, text",
    [(1_236_000, "EUR", "€1.24m"), (999_800, "USD", "$1m"), (-4321, "CHF", "−CHF 4,320"), (0.5, None, "0.5")],
)
def test_money_has_three_figures(amount, currency, text):
    assert money(amount, currency) == text


def test_long_lists_are_cut():
    assert [listed("A"), listed("ABC"), listed("ABCDEFG", 3)] == ["A", "A, B and C", "A, B and 5 more"]
