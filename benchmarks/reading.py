"""How fast market files are read, and how long a reading thread keeps the window waiting."""

import tempfile
import threading
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import report, seconds
from engine.files.reader import read_market
from engine.market.quality import fault_findings

DAYS, SERIES = 2_500, 418


def prices() -> pd.DataFrame:
    changes = 0.01 * np.random.default_rng(0).standard_t(5, (DAYS, SERIES))
    dates = pd.bdate_range(end="2025-12-31", periods=DAYS, name="date")
    return pd.DataFrame(100 * np.exp(changes.cumsum(axis=0)), dates, [f"S{n}" for n in range(SERIES)]).round(5)


def longest_stall(path: Path) -> float:
    """The longest that another thread waits for the interpreter while the file is read."""
    reader = threading.Thread(target=read_market, args=(path,))
    longest, last = 0.0, time.perf_counter()
    reader.start()
    while reader.is_alive():
        time.sleep(0.001)
        longest, last = max(longest, time.perf_counter() - last), time.perf_counter()
    return longest


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        workbook, text = Path(folder, "prices.xlsx"), Path(folder, "prices.csv")
        prices().to_excel(workbook)
        prices().to_csv(text)
        size = f"{DAYS:,} days x {SERIES} series"
        ours = seconds(partial(read_market, workbook))
        theirs = seconds(partial(pd.read_excel, workbook, index_col=0, engine="openpyxl"), tries=2)
        report(f"Read {size} from .xlsx", f"{ours:.2f} s")
        report("  pandas.read_excel with openpyxl", f"{theirs:.2f} s, {theirs / ours:.1f} times as long", "4 times")
        report(f"Read {size} from CSV", f"{seconds(partial(read_market, text)):.2f} s")
        for path in workbook, text:
            stall = min(longest_stall(path) for _ in range(3))
            report(f"Longest stall of another thread, {path.suffix}", f"{1000 * stall:.0f} ms", "100 ms")
        market = read_market(text).content
    check = partial(fault_findings, market, market.names, market.dates[-1500], market.dates[-1])
    report(f"Quality checks before a run, 1,500 days x {SERIES} series", f"{1000 * seconds(check):.0f} ms")


if __name__ == "__main__":
    main()
