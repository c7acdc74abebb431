"""The multipliers of the main listed contracts: money for one point of the price as the exchange quotes it."""


def _by_root(sizes: dict[float, str]) -> dict[str, float]:
    return {root: size for size, roots in sizes.items() for root in roots.split()}


# Grains, cattle and softs are quoted in cents, so 5,000 bushels make 50 dollars a point.
FUTURES = _by_root(
    {
        0.1: "MBT",
        0.5: "MYM",
        1: "FDXS",
        2: "MNQ",
        5: "MES M2K YM NKD FDXM",
        10: "MGC FESX ESTX50 FSMI FCE",
        20: "NQ",
        25: "FDAX",
        50: "ES RTY PL HSI ZC ZS ZW KE",
        100: "GC PA MCL EMD ZM VXM",
        375: "KC",
        400: "LE HE",
        500: "QM CT",
        600: "ZL",
        1_000: "CL BZ BRN ZF ZN TN ZB UB VX SIL FGBS FGBM FGBL FGBX FBTP FOAT",
        1_120: "SB",
        2_000: "ZT",
        2_500: "SR3",
        5_000: "SI",
        10_000: "NG",
        12_500: "M6E",
        25_000: "HG",
        42_000: "RB HO",
        62_500: "6B",
        100_000: "6A 6C 6N",
        125_000: "6E 6S",
        12_500_000: "6J",
    }
)
# Bloomberg's roots, where they are not the exchange's.
FUTURES |= _by_root({10: "VG Z CF", 25: "GX", 1_000: "CO FV TY UXY US WN DU OE RX IK OAT G", 2_000: "TU"})
IN_THIRTY_SECONDS = frozenset({"ZT", "ZF", "ZN", "TN", "ZB", "UB"})
# All of these are European.
INDEX_OPTIONS = _by_root({5: "DAX ODAX", 10: "ESTX50 SX5E OESX UKX", 100: "SPX XSP NDX RUT VIX XEO DJX"})
WEEKLY_ROOTS = {"SPXW": "SPX", "NDXP": "NDX", "RUTW": "RUT", "VIXW": "VIX"}
SHARE_OPTION = 100.0
