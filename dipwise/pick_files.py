"""The columns of a picks table, and how they are written as CSV and LAS."""

import io
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from dipwise.errors import OptionError
from dipwise.files import PathLike

FORMAT_VERSION = 1
KINDS = ("fracture", "bedding")
SUFFIXES = (".csv", ".las")
FORMULA_START = ("=", "+", "-", "@", "\t", "\r")


class Column(NamedTuple):
    mnemonic: str  # in LAS; empty for text that LAS 2 cannot hold
    unit: str
    decimals: int | None  # None for text
    description: str
    codes: tuple[str, ...] = ()  # LAS holds the text's place in this list, counted from 1


_POLARITIES = ("dark", "bright", "darker-below", "brighter-below")
COLUMNS = {
    "depth_m": Column("DEPT", "m", 4, "Measured depth of the plane on the hole axis"),
    "kind": Column("KIND", "", None, "Kind", KINDS),
    "dip_deg": Column("DPTR", "deg", 2, "True dip"),
    "dip_azimuth_deg": Column("DPAZ", "deg", 2, "True dip azimuth"),
    "apparent_dip_deg": Column("DPAP", "deg", 3, "Apparent dip"),
    "apparent_azimuth_deg": Column("AZAP", "deg", 2, "Apparent dip azimuth"),
    "confidence": Column("CONF", "", 3, "Confidence, 0 to 1"),
    "polarity": Column("POLA", "", None, "Polarity", _POLARITIES),
    "depth_se_m": Column("DEPT_SE", "m", 5, "Standard error of depth"),
    "dip_se_deg": Column("DPTR_SE", "deg", 3, "Standard error of true dip"),
    "dip_azimuth_se_deg": Column("DPAZ_SE", "deg", 3, "Standard error of true azimuth"),
    "apparent_dip_se_deg": Column("DPAP_SE", "deg", 3, "Standard error of apparent dip"),
    "apparent_azimuth_se_deg": Column("AZAP_SE", "deg", 3, "Standard error of apparent azimuth"),
    "chi_square": Column("CHI2", "", 2, "Chi-square of the sinusoid"),
    "degrees_of_freedom": Column("NDOF", "", 0, "Degrees of freedom"),
    "p_value": Column("PVAL", "", 4, "P-value of chi-square"),
    "coverage": Column("COVR", "", 3, "Share of the wall on which the trace is visible"),
    "visible_azimuths_deg": Column("", "", None, "Azimuth ranges over which the trace is visible"),
    "diameter_m": Column("HDIA", "m", 5, "Hole diameter used"),
    "reference": Column("AREF", "", None, "Zero of apparent azimuth", ("north", "high-side")),
    "hole_deviation_deg": Column("DEVI", "deg", 3, "Hole deviation used"),
    "hole_azimuth_deg": Column("HAZI", "deg", 3, "Hole azimuth used"),
    "declination_deg": Column("DECL", "deg", 3, "Declination added"),
}
_AZIMUTHS = ("dip_azimuth_deg", "apparent_azimuth_deg", "hole_azimuth_deg")


def check_suffix(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise OptionError(f"Picks are written as .csv or .las, and {path} is neither.")
    return suffix


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    table = table.round({n: c.decimals for n, c in COLUMNS.items() if c.decimals is not None})
    return table.assign(**{name: table[name] % 360 for name in _AZIMUTHS})


def as_text(cell: object) -> object:
    """Keep a spreadsheet from running a cell as a formula."""
    risky = isinstance(cell, str) and cell.lstrip("'").startswith(FORMULA_START)
    return f"'{cell}" if risky else cell


def to_csv(table: pd.DataFrame) -> str:
    table = _rounded(table).astype({"degrees_of_freedom": "Int64"})
    for name in table.columns:
        if not pd.api.types.is_numeric_dtype(table[name]):
            table[name] = table[name].map(as_text)
    table = table.rename(columns=as_text).assign(format_version=FORMAT_VERSION)
    return table.to_csv(index=False, lineterminator="\n")


def to_las(table: pd.DataFrame, well: str) -> str:
    import lasio  # slow to import, and most runs write CSV

    table = _rounded(table)
    las = lasio.LASFile()
    las.well["WELL"].value = " ".join(well.split())
    las.well["NULL"].value = -999.25
    las.params.append(lasio.HeaderItem("DIPWISE", "", FORMAT_VERSION, "Picks format version"))
    for name, column in COLUMNS.items():
        values, description = table[name], column.description
        if column.codes:
            codes = {text: code for code, text in enumerate(column.codes, 1)}
            values = values.map(codes)
            description += f" ({', '.join(f'{code} {text}' for text, code in codes.items())})"
        if column.mnemonic:
            las.append_curve(column.mnemonic, values.to_numpy(float), column.unit, description)
    text = io.StringIO()
    first, last = table["depth_m"].iloc[[0, -1]] if len(table) else (0, 0)
    las.write(text, version=2.0, wrap=False, STRT=first, STOP=last, STEP=0)
    return text.getvalue()
