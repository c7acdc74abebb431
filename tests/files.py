"""Small made-up files for the tests of the readers."""

from datetime import UTC, date, datetime

import numpy as np

from engine.files.opening import OpenFile
from engine.files.preview import preview_file

DAYS = [day.item() for day in np.busday_offset("2024-01-02", np.arange(40))]
_WALKS = np.exp(0.01 * np.random.default_rng(7).standard_normal((2, len(DAYS))).cumsum(axis=1))
A, B = (1500 * _WALKS[0]).round(2).tolist(), (1.25 * _WALKS[1]).round(4).tolist()


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


def lines(template):
    """A line for each day. `{a}` and `{b}` are two series, and `{o}`, `{h}`, `{l}` and `{v}` make `{a}` a close."""
    written = []
    for index, (day, a, b) in enumerate(zip(DAYS, A, B, strict=True)):
        opening = round(A[max(index - 1, 0)] + 0.5, 2)
        numbers = {"a": a, "b": b, "o": opening, "h": max(a, opening) + 2, "l": min(a, opening) - 2}
        numbers = {key: round(number, 4) for key, number in numbers.items()}
        written.append(
            template.format(
                **numbers,
                **{f"g{key}": german(number) for key, number in numbers.items()},
                d=day,
                n=index + 1,
                v=1_000_003 + 7919 * (index * 13 % 40),
                serial=(day - date(1899, 12, 30)).days,
                unix=int(datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp()),
            )
        )
    return "\n".join(written) + "\n"


def preview(text, kind=None, name="file.csv", **decisions):
    data = text.encode() if isinstance(text, str) else text
    return preview_file(OpenFile(data, name), kind, {f"reading.{key}": text for key, text in decisions.items()})


def read(text, kind=None, name="file.csv", **decisions):
    return preview(text, kind, name, **decisions).result().content


def series(market):
    return {
        name: values[~np.isnan(values)].tolist() for name, values in zip(market.names, market.values.T, strict=True)
    }


def notes(content):
    return " ".join(finding.message for finding in content.findings)
