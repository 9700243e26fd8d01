"""Reordering columns, or adding a decoy, leaves the result as it was or names the column."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dipwise import DipwiseError, read_log, read_picks
from dipwise.data.hole.surveys import read_survey
from notes import with_notes

DEPTH, TILT, HEADING = [100, 130, 160, 190], [20, 22, 25, 27], [140, 141, 143, 146]
DIP, DIRECTION = [15, 65, 80, 40], [130, 340, 200, 20]
OTHER_DIP, OTHER_DIRECTION = [30, 50, 70, 10], [100, 300, 250, 60]
SECTORS = np.random.default_rng(4).integers(10, 99, (8, 4))
DECOYS = (
    *("Depth (m)", "MD (m)", "TVD (m)", "Depth TVD (m)", "Elevation (m)", "Depth to (m)", "From"),
    *("Depth shift (m)", "Z", "Inc", "DEVI", "Tilt", "Hole dip", "Dip", "Dip 2", "True dip"),
    *("Apparent dip", "Dip error", "Mag dip", "Azimuth", "AZIM_GN", "AZIM_TN", "Azimuth (mag)"),
    *("HAZI", "Dip direction", "True azimuth", "Apparent azimuth", "Pad 1 azimuth", "Strike"),
    *("Closure azimuth", "Toolface", "DLS", "Alpha", "Run", "CALI (in)", "BS (in)", "GR", "Type"),
)


def from_survey(path):
    survey = read_survey(path, "m")
    return [survey.depth_m, survey.deviation_deg, survey.azimuth_deg]


def from_picks(path):
    angles = ["dip_deg", "dip_azimuth_deg", "apparent_dip_deg", "apparent_azimuth_deg"]
    return read_picks(path, depth_unit="m").to_dataframe()[["depth_m", *angles]].to_numpy().T


def from_log(path):
    log = read_log(path, depth_unit="m")
    return [log.depth_m, log.hole_deviation_deg, log.hole_azimuth_deg, *log.values.T]


TABLES = [
    (from_survey, {"MD": DEPTH, "Inc": TILT, "Azimuth": HEADING}),
    (from_survey, {"Depth": DEPTH, "Dip": np.subtract(TILT, 90), "Azim Grid": HEADING}),
    (from_picks, {"Depth": DEPTH, "Dip": DIP, "Azimuth": DIRECTION}),
    (from_picks, {"MD": DEPTH, "True dip": DIP, "Dip direction": DIRECTION, "HDEV": TILT}),
    (from_picks, {"Depth": DEPTH, "Apparent dip": DIP, "Apparent azimuth": DIRECTION}),
    (
        from_picks,
        {"TDEP": DEPTH, "Dip_TRU": DIP, "Azimuth": DIRECTION, "HAzi": HEADING, "HDev": TILT}
        | {"IMG_Dip_APP": OTHER_DIP, "IMG_Azimuth": OTHER_DIRECTION},
    ),
    (
        from_log,
        {"Depth": DEPTH, "INCL": TILT, "AZIM": HEADING}
        | {f"S{number}": sector for number, sector in enumerate(SECTORS)},
    ),
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("columns") / "table.csv"


def outcome(read, columns, path):
    """Return what was read, or None; and what was said."""
    names, values = zip(*columns, strict=True)
    pd.DataFrame(np.transpose(values), columns=names).to_csv(path, index=False)
    try:
        return with_notes(read, path)
    except DipwiseError as error:
        return None, str(error)


def is_same(first, second):
    return first is not None and all(
        one is not None and np.allclose(one, other, equal_nan=True)
        for one, other in zip(first, second, strict=True)
    )


@pytest.mark.parametrize(("read", "table"), TABLES)
@settings(max_examples=20)
@given(data=st.data())
def test_the_order_of_columns_changes_nothing(read, table, path, data):
    shuffled = data.draw(st.permutations(list(table.items())))
    assert is_same(outcome(read, shuffled, path)[0], outcome(read, table.items(), path)[0])


@pytest.mark.parametrize(("read", "table"), TABLES)
def test_a_decoy_changes_nothing_or_is_named(read, table, path):
    expected, _ = outcome(read, table.items(), path)
    random, unnamed = np.random.default_rng(5), []
    for decoy in DECOYS:
        columns = [*table.items(), (decoy, np.sort(random.integers(31, 39, 4)) + np.arange(4))]
        found, said = outcome(read, [columns[n] for n in random.permutation(len(columns))], path)
        if not is_same(found, expected) and decoy.split(" (")[0] not in said:
            unnamed.append((decoy, said))
    assert not unnamed
