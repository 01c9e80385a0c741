"""The user's own columns, carried into an exported table."""

import pandas as pd

from locopt.readers.words import words_of
from locopt.readers.words.headings import SET_ASIDE, likeness

_OWN = ("name", "x", "y", "demand")
_TAKEN_IN_GIS_FILES = ("layer", "geometry", "geom", "fid")
_CODES = frozenset({"zip", "postcode", "postal", "psc", "plz", "phone", "tel", "no", "fid", "objectid"})
_PLAIN_NUMBER = r"-?(?:0|[1-9][0-9]{0,14})(?:[.,][0-9]+)?"
_COULD_BE_THOUSANDS = r"-?[1-9][0-9]{0,2}[.,][0-9]{3}"


def with_own_columns(table: pd.DataFrame, places: pd.DataFrame, geographic: bool) -> pd.DataFrame:
    """The table, whose index is rows of `places`, followed by whatever else the user's file said of them."""
    taken = {*map(str.casefold, table.columns), *_TAKEN_IN_GIS_FILES}
    carried = {}
    for position, given in enumerate(places.columns):
        if given not in _OWN:
            heading = _free_heading(str(given), taken, geographic)
            taken.add(heading.casefold())
            carried[heading] = _typed(places.iloc[:, position], str(given))
    own = pd.DataFrame(carried, places.index).loc[table.index]
    return pd.concat([table.reset_index(drop=True), own.reset_index(drop=True)], axis=1)


def _free_heading(heading: str, taken: set[str], geographic: bool) -> str:
    """Letter case is no difference in a GeoPackage, and on upload degrees would win over x and y."""
    if not geographic and any(likeness(heading, field) for field in ("longitude", "latitude", "position")):
        heading += SET_ASIDE
    while heading.casefold() in taken:
        heading += SET_ASIDE
    return heading


def _typed(column: pd.Series, heading: str) -> pd.Series:
    """Readers keep other columns as text. Those that are plainly amounts become numbers again."""
    column = column.infer_objects()
    if pd.api.types.is_bool_dtype(column) or pd.api.types.is_any_real_numeric_dtype(column):
        return column
    text = column.astype("str")
    text = text.mask(text == "")
    filled = text.dropna()
    is_label = _CODES.intersection(words_of(heading)) or likeness(heading, "name")
    if is_label or filled.empty or not filled.str.fullmatch(_PLAIN_NUMBER).all():
        return text
    fractions = filled[filled.str.contains("[.,]")]
    if fractions.empty:
        return text.astype("Int64")
    if fractions.str.fullmatch(_COULD_BE_THOUSANDS).all():
        return text
    return text.str.replace(",", ".").astype("float64")
