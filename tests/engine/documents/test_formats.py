from datetime import date

import numpy as np
import pytest

from engine.documents.document import Column, Formula
from engine.documents.formats import column_texts


@pytest.mark.parametrize(
    ("format", "values", "expected"),
    [
        ("money", [1234567.8, -12.4, -0.2, None], ["1,234,568", "−12", "0", "–"]),
        ("money", [6.449, Formula(69.69, "=1")], ["6.45", "69.69"]),
        ("percent", [0.01, 0.975, np.nan], ["1.00%", "97.50%", "–"]),
        ("number", [0.49694, 0.024982, 1e-9], ["0.4969", "0.0250", "1.0e-09"]),
        ("number", [1.08523, 1.1], ["1.0852", "1.1000"]),
        ("number", [1.5, 3.0, np.inf], ["1.5", "3.0", "∞"]),
        ("integer", [np.int64(100000)], ["100,000"]),
        ("date", [date(2024, 3, 28), np.datetime64("2024-03-29"), None], ["2024-03-28", "2024-03-29", ""]),
        ("text", ["=1+1", True, 2024], ["=1+1", "Yes", "2024"]),
    ],
)
def test_a_column_shares_its_decimals(format, values, expected):
    assert column_texts(Column("x", format), values) == expected
