"""The planes that several methods share."""

import numpy as np
import pandas as pd

from dipwise.data.picks.picks import REQUIRED_COLUMNS, Picks
from dipwise.evaluation.scoring import match


def pool_planes(
    picks: dict[str, Picks], tolerances: tuple[float, float]
) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """Return every plane as first found, with `votes` and `methods`; and each pick's plane."""
    planes = Picks(pd.DataFrame(columns=REQUIRED_COLUMNS)).to_dataframe()
    finders: list[list[str]] = []
    plane_of = {}
    for method, found in picks.items():
        table = found.to_dataframe()
        ours, theirs, _ = match(table, planes, *tolerances)
        new = np.setdiff1d(np.arange(len(table)), ours)
        plane_of[method] = np.empty(len(table), np.intp)
        plane_of[method][ours], plane_of[method][new] = theirs, len(planes) + np.arange(len(new))
        planes = pd.concat([planes, table.iloc[new]], ignore_index=True)
        finders += [[] for _ in new]
        for plane in plane_of[method]:
            finders[plane].append(method)
    votes = np.array([len(names) for names in finders], int)
    return planes.assign(votes=votes, methods=[" ".join(names) for names in finders]), plane_of
