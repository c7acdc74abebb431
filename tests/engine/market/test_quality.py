"""Faults are planted in seeded random walks, and must be found where they were put and nowhere else."""

from dataclasses import replace

import numpy as np
import pytest

from engine.core.errors import InputError
from engine.market.market import Market, SeriesInfo
from engine.market.proxies import likely_proxies
from engine.market.quality import fault_findings, find_faults
from engine.market.remedies import Remedy, apply_remedies, parse_remedy

DATES = np.busday_offset("2020-01-01", np.arange(400))
_SHOCKS = 0.01 * np.random.default_rng(3).standard_normal((3, len(DATES)))
CLEAN = 100 * np.exp(np.column_stack([_SHOCKS[0], _SHOCKS[0] + 0.2 * _SHOCKS[1], _SHOCKS[2]]).cumsum(axis=0))


def market_of(values=CLEAN, names=("A", "B", "C"), dates=DATES):
    return Market(dates, tuple(map(SeriesInfo, names)), values)


def planted(rows, times):
    values = CLEAN.copy()
    values[rows, 0] *= times
    return market_of(values)


def stale():
    values = CLEAN.copy()
    values[200:208, 0] = values[199, 0]
    return market_of(values)


def test_clean_data_and_a_real_crash_have_no_findings():
    assert find_faults(market_of()) == find_faults(planted(slice(200, None), 0.8)) == ()


@pytest.mark.parametrize(
    "market, kind, row",
    [
        (planted(200, 1.1), "spike", 200),
        (planted(200, 100), "spike", 200),
        (planted(slice(200, None), 0.25), "split", 200),
        (planted(slice(200, None), 10), "split", 200),
        (planted(399, 100), "bad-price", 399),
        (stale(), "stale", 200),
        (planted(slice(200, 203), np.nan), "short-gaps", 200),
        (planted(slice(200, 220), np.nan), "long-gap", 199),
        (planted(slice(390, None), np.nan), "ends-early", 389),
    ],
)
def test_a_fault_is_found_and_its_remedy_clears_it(market, kind, row):
    (fault,) = find_faults(market)
    assert (fault.kind, fault.series, fault.day) == (kind, "A", DATES[row].item())
    remedy = fault.remedies[0]
    mended = apply_remedies(market, [replace(remedy, argument="B") if remedy.action == "proxy" else remedy])
    assert kind not in [each.kind for each in find_faults(mended)]
    assert mended.findings[-1].subjects == ("A",)


def test_a_modest_spike_is_found_only_if_its_twin_did_not_share_it():
    values = CLEAN.copy()
    values[200:202] = values[199]
    values[200, 0] *= 1.045
    assert [fault.kind for fault in find_faults(market_of(values))] == ["spike"]
    values[200, 1] *= 1.045
    assert find_faults(market_of(values)) == ()


def test_a_zero_price_is_found():
    assert {fault.kind for fault in find_faults(planted(200, 0))} == {"spike", "not-positive"}


def test_a_policy_rate_is_not_stale():
    assert find_faults(market_of(np.repeat([[1.0], [1.25], [1.5], [1.75]], 100, axis=0), ["Rate"])) == ()


def test_filled_weekends_are_found_and_left_out():
    days = np.arange(DATES[0], DATES[-1])
    market = market_of(CLEAN[np.searchsorted(DATES, days, "right") - 1], dates=days)
    fault = find_faults(market)[0]
    mended = apply_remedies(market, fault.remedies)
    assert (fault.kind, find_faults(mended)) == ("weekends", ())


def test_findings_keep_to_their_series_and_days():
    market = planted(200, 1.1)
    (finding,) = fault_findings(market, ["A", "C"], DATES[0], DATES[-1])
    assert f"A on {DATES[200]}" in finding.message
    assert fault_findings(market, ["B"], DATES[0], DATES[-1]) == ()
    assert fault_findings(market, ["A"], DATES[210], DATES[-1]) == ()
    assert fault_findings(market, ["A"], DATES[0], DATES[199]) == ()
    # A replay that ends on a bad print is spoilt by it, though the way back comes later.
    assert [each.code for each in fault_findings(market, ["A"], DATES[0], DATES[200])] == ["spike"]


def test_a_proxy_lends_its_changes_and_moves_no_known_level():
    market = planted(np.r_[:50, 200:220, 390:400], np.nan)
    assert likely_proxies(market, "A")[0].name == "B"
    filled = apply_remedies(market, [Remedy("proxy", "A", argument="B")]).values
    changes = np.diff(np.log(filled), axis=0)
    lent = np.r_[:50, 199:219, 389:399]
    np.testing.assert_allclose(changes[lent, 0], changes[lent, 1])
    assert (filled[50:200, 0] == CLEAN[50:200, 0]).all()


def test_a_split_is_not_adjusted_twice():
    remedy = Remedy("split", "A", DATES[200].item(), "4")
    once = apply_remedies(planted(slice(200, None), 0.25), [remedy, remedy])
    np.testing.assert_allclose(once.values[:, 0], CLEAN[:, 0] / 4)


def test_remedies_that_name_and_describe():
    market = market_of(names=("3 Mo", "10 Yr", "JPY=X"))
    texts = ["curve:10 Yr=UST", "rename:JPY=X=YEN", "pair:YEN=usd/jpy", "changes:UST 3M=absolute", "scale:YEN=2"]
    for text in texts:
        remedy = parse_remedy(text, market)
        assert str(remedy) == text
        market = apply_remedies(market, [remedy])
    assert market.names == ("UST 3M", "UST 10Y", "YEN")
    assert (market.series[0].changes, market.series[2].pair, market.values[0, 2]) == (
        "absolute",
        "USDJPY",
        2 * CLEAN[0, 2],
    )


@pytest.mark.parametrize(
    "text, cause",
    [
        ("A", "ACTION:SERIES"),
        ("mend:A", "choose from"),
        ("remove:A", "give the date"),
        ("remove:Z@2020-01-02", "no series 'Z'"),
        ("start:A@2030-01-01", "no values"),
        ("split:A@2020-03-02=0", "above zero"),
        ("rename:A=b", "already"),
        ("proxy:A=A", "another series"),
        ("pair:A=dollars", "currency codes"),
    ],
)
def test_a_bad_remedy_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        apply_remedies(market_of(), [parse_remedy(text, market_of())])
