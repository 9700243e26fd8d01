"""The columns of a picks table, and how they are written as CSV and LAS."""

import io
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dipwise.support.files import PathLike, write_text

FORMAT_VERSION = 1
# A table from a review has rows that are no picks, so a reader of format 1 must refuse it.
REVIEWED_VERSION = 2
REVIEW, REVIEWED_TO = "review", "reviewed_to_m"
PROVENANCE = "dipwise_provenance"  # the review page writes it into one cell
KINDS = ("fracture", "bedding")
TYPE_CURVE = "TYPE"
OWN_CURVE = "Column "  # in LAS, before the name of a column that is not standard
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
    "tvd_m": Column("TVD", "m", 3, "True vertical depth, from the survey"),
    "northing_m": Column("NORTH", "m", 3, "Northing, from the survey"),
    "easting_m": Column("EAST", "m", 3, "Easting, from the survey"),
    "aperture_mm": Column("APER", "mm", 2, "Apparent aperture: the width of the trace"),
    "aperture_flag": Column("APFL", "", None, "Aperture flag", ("resolved", "below-resolution")),
}
_AZIMUTHS = ("dip_azimuth_deg", "apparent_azimuth_deg", "hole_azimuth_deg")


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    table = table.round({n: c.decimals for n, c in COLUMNS.items() if c.decimals is not None})
    return table.assign(**{name: table[name] % 360 for name in _AZIMUTHS})


def as_text(cell: object) -> object:
    """Keep a spreadsheet from running a cell as a formula."""
    risky = isinstance(cell, str) and cell.lstrip("'").startswith(FORMULA_START)
    return f"'{cell}" if risky else cell


def as_written(cell: str) -> str:
    """Take off the quote that `as_text` put on."""
    return cell[1:] if cell.startswith("'") and cell.lstrip("'").startswith(FORMULA_START) else cell


def safe_text(table: pd.DataFrame) -> pd.DataFrame:
    table = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(as_text)
    return table.rename(columns=as_text)


def write_table(path: PathLike, table: pd.DataFrame, format_version: int) -> None:
    """Write any table of results as CSV, with its text safe to open in a spreadsheet."""
    table = safe_text(table).assign(format_version=format_version)
    write_text(path, table.to_csv(index=False, lineterminator="\n"))


def with_intervals(table: pd.DataFrame, reviewed: Sequence[tuple[float, float]]) -> pd.DataFrame:
    """Return a table with a row for each reviewed interval."""
    marks = pd.DataFrame(reviewed, columns=["depth_m", REVIEWED_TO], dtype=float).assign(
        **{REVIEW: "interval"}
    )
    return pd.concat([table, marks]).sort_values("depth_m", kind="stable", ignore_index=True)


def own_layout(table: pd.DataFrame) -> pd.DataFrame:
    version = REVIEWED_VERSION if REVIEWED_TO in table else FORMAT_VERSION
    return rounded(table).astype({"degrees_of_freedom": "Int64"}).assign(format_version=version)


def to_las(table: pd.DataFrame, well: str) -> str:
    import lasio  # slow to import, and most runs write CSV

    table = rounded(table)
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
    if "type" in table and not pd.api.types.is_numeric_dtype(table["type"]):
        places, types = pd.factorize(table["type"].replace("", None))
        las.append_curve(
            TYPE_CURVE,
            np.where(places < 0, np.nan, places + 1),
            "",
            "Type, as the parameters name it",
        )
        for code, name in enumerate(types, 1):
            las.params.append(
                lasio.HeaderItem(
                    f"{TYPE_CURVE}_{code}",
                    "",
                    re.sub(r"[\s:{}]+", " ", str(name)),
                    "A type of pick",
                )
            )
    for name in table.drop(columns=list(COLUMNS)).select_dtypes("number"):
        mnemonic = "X_" + re.sub(r"[^A-Z0-9]+", "_", str(name).upper())
        description = OWN_CURVE + re.sub(r"[\s:{}]+", " ", str(name))
        las.append_curve(mnemonic, table[name].to_numpy(float), "", description)
    text = io.StringIO()
    first, last = table["depth_m"].iloc[[0, -1]] if len(table) else (0, 0)
    las.write(text, version=2.0, wrap=False, STRT=first, STOP=last, STEP=0)
    return text.getvalue()
