"""A fund of 10,000 lines that follow a few series, from its files to a VaR, each time in a new process."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.timing import report

LINES, DAYS = 10_000, 1_800
SECTORS = ("Banks", "Energy", "Health", "Software", "Utilities")
TENORS = {"3M": 3.9, "6M": 3.85, "1Y": 3.8, "2Y": 3.7, "5Y": 3.8, "10Y": 4.1, "30Y": 4.6}
PROXIES = [f"sector:{sector}={sector}, beta=1.1, specific=30%" for sector in SECTORS]


def market(rng: np.random.Generator) -> pd.DataFrame:
    def walks(count: int, size: float) -> np.ndarray:
        path = (size * (rng.standard_t(5, (DAYS, 1)) + rng.standard_t(5, (DAYS, count)) / 2)).cumsum(axis=0)
        return path - path[-1]

    prices, rates = 100 * np.exp(walks(len(SECTORS), 0.007)), list(TENORS.values()) + walks(len(TENORS), 0.02)
    levels = np.hstack([prices, 1.1 * np.exp(walks(1, 0.003)), rates, [1.2, 4.0] * np.exp(walks(2, 0.01))])
    names = [*SECTORS, "EURUSD", *(f"UST {tenor}" for tenor in TENORS), "IG OAS", "HY OAS"]
    return pd.DataFrame(levels, pd.bdate_range(end="2026-06-30", periods=DAYS, name="date"), names)


def shares(rng: np.random.Generator, count: int) -> pd.DataFrame:
    columns = {
        "type": "spot",
        "factor": [f"S{n:05}" for n in range(count)],
        "quantity": rng.integers(100, 9_000, count),
        "price": 100,
        "currency": rng.choice(["USD", "EUR"], count),
        "sector": rng.choice(SECTORS, count),
    }
    return pd.DataFrame(columns)


def mixed(rng: np.random.Generator) -> pd.DataFrame:
    """6,000 shares, calls sold on 1,000 of them, and 3,000 bonds at their market prices."""
    held = shares(rng, LINES * 6 // 10)
    calls = held[: LINES // 10].assign(type="call", quantity=-100, strike=105, expiry="60d", price=3.5)
    count = LINES * 3 // 10
    days = rng.integers(400, 10_000, count)
    bonds = {
        "type": "bond",
        "factor": "UST",
        "quantity": rng.integers(100_000, 900_000, count),
        "coupon": "5%",
        "expiry": [f"{each}d" for each in days],
        "price": (100 * np.exp(-rng.uniform(0, 0.02, count) * days / 365)).round(2),
        "currency": "USD",
        "spread": rng.choice(["IG OAS", "HY OAS"], count),
    }
    return pd.concat([held, calls, pd.DataFrame(bonds)])


def as_published(rng: np.random.Generator) -> pd.DataFrame:
    """The same kinds of holding as a fund lists them, so that every row's type and terms must be worked out."""
    book = mixed(rng).reset_index(drop=True)
    calls, bonds = book["type"] == "call", book["type"] == "bond"
    due = pd.Timestamp("2026-06-30") + pd.to_timedelta(book["expiry"].str[:-1].astype(float), "D")
    units = book["quantity"].mask(calls, -1)
    values = units * book["price"] * np.select([calls, bonds], [100, 0.01], 1)
    columns = {
        "Ticker": book["factor"].mask(calls, book["factor"] + "260829C00105000").mask(bonds, "-"),
        "Name": (book["factor"] + " INC").mask(bonds, "AN ISSUER 5% " + due.dt.strftime("%m/%d/%Y")),
        "Sector": book["sector"],
        "Shares/Par": units.map("{:,.2f}".format),
        "Price": book["price"],
        "Market Value": values.map("{:,.2f}".format),
        "Currency": book["currency"],
        "Spread": book["spread"],
    }
    return pd.DataFrame(columns)


def measure(what: str, folder: Path, *options: str) -> None:
    files = ["--market", str(folder / "market.csv"), "--portfolio", str(folder / "fund.csv"), "--base", "USD"]
    proxies = [word for rule in PROXIES for word in ("--proxy", rule)]
    command = [sys.executable, "-m", "fractile", "var", *files, *proxies, *options, "--json"]
    started, busy, memory = time.perf_counter(), 0.0, 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            try:
                busy, memory = sum(process.cpu_times()[:2]), max(memory, process.memory_info().rss)
            except psutil.Error:
                break
            time.sleep(0.01)
        if process.wait():
            raise SystemExit(f"{what}: the command failed.")
    waited = time.perf_counter() - started
    report(what, f"{busy:.1f} s of processor ({waited:.1f} s waited), {memory / 1e6:,.0f} MB", "10 s, 1 GB")


def main() -> None:
    rng = np.random.default_rng(1997)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        market(rng).to_csv(folder / "market.csv", float_format="%.8g")
        books = {"shares": shares(rng, LINES), "shares, options and bonds": mixed(rng)}
        for title, book in (books | {"of them in a fund's own layout": as_published(rng)}).items():
            book.to_csv(folder / "fund.csv", index=False)
            measure(f"{LINES:,} {title}, default model", folder)
            measure("  100,000 Monte Carlo scenarios", folder, "--model", "mixture-copula")


if __name__ == "__main__":
    main()
