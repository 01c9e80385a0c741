"""Finding places by name, for the matrices and edge tables that know them by nothing else."""

import unicodedata

import numpy as np
import pandas as pd

from locopt.common.arrays import Ints
from locopt.common.wording import counted, some_of
from locopt.errors import InputError


def positions_in(known: pd.Index, places: pd.DataFrame, noun: str, holder: str) -> Ints:
    """Where each place's name stands among the `known` names of the `holder`, such as "matrix"."""
    positions: Ints = known.get_indexer(places["name"]).astype(np.int64)
    if (positions < 0).any():
        raise unknown_names(places["name"][positions < 0], known, noun, holder)
    return positions


def unknown_names(missing: pd.Series, known: pd.Index, noun: str, holder: str) -> InputError:
    return InputError(
        f"The {holder} lacks {counted(missing.nunique(), noun)}: {in_quotes(missing)}. "
        f"It has names such as {in_quotes(known[:3])}. Spell the names alike in both, or add what is missing."
    )


def refuse_repeats(names: pd.Series | pd.Index, plural: str, holder: str) -> None:
    if (repeated := names.duplicated()).any():
        raise InputError(
            f"The {holder} is matched by name, and some {plural} share one: {in_quotes(names[repeated])}. "
            "Give each a name of its own."
        )


def refuse_namesakes(markets: pd.DataFrame, sites: pd.DataFrame, holder: str) -> None:
    """Places may share a name if they share a position: a customer's orders, or a storage and a candidate."""
    refuse_repeats(markets.filter(["name", "x", "y"]).drop_duplicates()["name"], "markets", holder)
    refuse_repeats(sites.filter(["name", "x", "y"]).dropna().drop_duplicates()["name"], "sites", holder)


def in_quotes(names: pd.Series | pd.Index) -> str:
    return some_of([f'"{name}"' for name in names.unique()])


def plainly(name: str) -> str:
    """The name apart from its case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
