"""Books of weights."""

import pytest
from pytest import approx

from engine.core.errors import InputError
from tests.asking import ask
from tests.pricing import book_with, desk_with, fault


def rows(header, *weights):
    return [{"factor": name, header: weight} for name, weight in zip("ABC", weights, strict=False)]


@pytest.mark.parametrize(
    "book",
    [
        rows("weight", 0.995, 0.005),
        rows("weight", 99.5, 0.5),
        rows("Weightings", "99.5%", "0.5%"),
        rows("Weight (%)", "99,5", "0,5"),
        rows("% of Net Assets", 0.995, 0.005),
    ],
)
def test_a_column_of_weights_is_read_as_a_whole(book):
    assert book_with(*book, nav=1e6).values == approx([995_000, 5_000])


def test_a_weight_is_of_net_assets_in_the_base_currency():
    book = book_with({"factor": "A", "weight": "100%", "currency": "EUR"}, nav=1e6, base="USD")
    assert book.values == approx([1e6])


def test_a_weight_beside_a_size_is_only_a_label():
    assert book_with({"factor": "A", "value": 7, "weight": "heavy"}).values == approx([7])


@pytest.mark.parametrize(("weights", "severity"), [((0.3, 0.2), "caution"), ((5, 4), "serious"), ((1.3, -0.3), "note")])
def test_weights_that_are_not_the_whole_fund(weights, severity):
    (finding,) = [f for f in book_with(*rows("weight", *weights), nav=1e6).findings if f.code == "weights-read"]
    assert finding.severity == severity


def test_what_is_lacking_is_named():
    with pytest.raises(InputError, match="--nav") as caught:
        book_with(*rows("weight", 1))
    assert caught.value.option == "valuation.nav"
    assert fault(*rows("weight", 0.5, "half"), nav=1e6)[0] == "weight"


def test_results_gain_shares_of_net_assets():
    (got,) = ask("var", desk_with(*rows("weight", 1)), nav="2m").figures["results"]
    assert (got["var_share"], got["es_share"]) == approx((got["var"] / 2e6, got["es"] / 2e6))
