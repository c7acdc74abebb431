from engine.portfolio.identity import position_names, turnover
from engine.portfolio.table import Portfolio

PUT = {"type": "put", "factor": "AAA", "strike": "95", "expiry": "2027-06-18", "quantity": 10, "volatility": "20%"}


def shares(**sizes):
    return [{"factor": name, "quantity": size} for name, size in sizes.items()]


def moved(before, after):
    return str(turnover(Portfolio.of(before), Portfolio.of(after)))


def test_rows_that_shift_are_the_same_positions():
    assert moved(shares(A=1, B=2, C=3), shares(D=4, C=3, B=5)) == "1 closed, 1 new, 1 resized"


def test_marks_and_spelling_change_nothing_and_terms_make_another_position():
    assert moved([PUT], [PUT | {"volatility": "22%", "value": 9, "strike": "95.0", "style": "european"}]) == "no change"
    assert moved([PUT], [PUT | {"strike": "90"}]) == "1 closed, 1 new"
    assert moved([PUT | {"id": "Hedge"}], [PUT | {"id": "Hedge", "strike": "90"}]) == "1 with other terms"


def test_of_two_lots_the_one_that_went_is_closed():
    assert moved(shares(A=1) + shares(A=2), shares(A=2)) == "1 closed"


def test_a_position_without_an_id_is_named_by_its_terms():
    book = Portfolio.of([PUT, {"type": "cash", "currency": "EUR", "quantity": 5}, PUT | {"id": "Hedge"}])
    assert position_names(book) == ["AAA put 95 2027-06-18", "EUR cash", "Hedge"]
