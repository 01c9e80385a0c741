"""What a matrix leaves unsaid or only hints at: an empty half, a blank diagonal, 9999 for no route."""

import numpy as np
import pandas as pd

from locopt.common.messages import remedy
from locopt.common.wording import counted
from locopt.distances.matrix import stand_in
from locopt.readers.report import Report, named

TO_ITSELF = "to itself, so a storage there cannot serve its own market. If it can, give that trip as 0."

_FEWEST_FOR_A_HALF = 3
_MANY_ZEROS = 0.1


def completed(frame: pd.DataFrame, report: Report, *, are_lanes: bool = False) -> pd.DataFrame:
    """A frame of markets by sites, with NaN for the trips that were not given, as one with no NaN.

    A lane has a direction, and one that is not listed is shut. So lanes are never mirrored.
    """
    frame = frame if are_lanes else _mirrored(frame, report)
    frame = _with_own_trips(frame, report, are_lanes).fillna(np.inf)
    _note_stand_ins(frame, report)
    return frame


def no_own_trip(names: list[str]) -> str:
    return f"There is no trip from {named(names, most=3)} {TO_ITSELF}"


def _mirrored(frame: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Where places are on both sides, and no pair of them has a trip each way, as in a road atlas."""
    names = frame.columns.union(frame.index, sort=False)
    if len(names) < _FEWEST_FOR_A_HALF or len(names) > min(frame.shape) + 1:
        return frame
    square = frame.reindex(index=names, columns=names).to_numpy()
    is_given = (square > 0) & ~np.eye(len(names), dtype=bool)
    pairs = len(names) * (len(names) - 1) / 2
    if (is_given & is_given.T).any() or is_given.sum() < 0.8 * pairs:
        return frame
    report.note("Half of the matrix is empty, so each trip was taken to be as long as the way back.")
    return pd.DataFrame(np.where(is_given.T, square.T, square), names, names)


def _with_own_trips(frame: pd.DataFrame, report: Report, are_lanes: bool) -> pd.DataFrame:
    """A place's trip to itself is 0 where it is not given, unless other places' own trips have lengths."""
    both, table = frame.index.intersection(frame.columns), frame.to_numpy(copy=True)
    rows, columns = frame.index.get_indexer(both), frame.columns.get_indexer(both)
    own = table[rows, columns]
    # A supplier's lanes lead to sites, and these need not be markets that have a trip to themselves.
    only_starts = frame.drop(columns=both)
    has_suppliers = only_starts.isna().any(axis=None) if are_lanes else False
    if np.isnan(own).any() and not np.nan_to_num(own).any() and not has_suppliers:
        table[rows, columns] = 0.0
        blank = named(list(both[np.isnan(own)]), most=3)
        report.note(f"The matrix gives no trip from {blank} to itself, so that was taken as 0.")
    elif not np.isfinite(own).all():
        report.note(no_own_trip(list(both[~np.isfinite(own)])))
    return pd.DataFrame(table, frame.index, frame.columns)


def _note_stand_ins(frame: pd.DataFrame, report: Report) -> None:
    table = frame.to_numpy()
    if (value := stand_in(table)) is not None:
        cells, typed = counted(int((table == value).sum()), "cell"), f"{value:.15g}"
        said = f'{typed} ({cells}) looks like a stand-in for "no route", but was read as a length. '
        report.note(said + remedy("If there is no route, say so", "no_route", typed), doubt="no_route")
    # A site may stand at one market, and that trip is 0. It does not stand at several.
    zeros = (table == 0).sum(axis=0)
    if (zeros - 1).clip(min=0).sum() >= _MANY_ZEROS * table.size and table.any():
        said = f"{counted(int(zeros.sum()), 'trip')} have the length 0, and so cost nothing. "
        advice = remedy('If 0 stands for "no route", leave those cells blank, or say so', "no_route", "0")
        report.note(said + advice, doubt="no_route")
