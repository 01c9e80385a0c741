"""CSV that Excel opens with accents intact and without running any of it."""

import pandas as pd

from locopt.exports.cells import in_words, is_number

# Apostrophes count too, so that the reader can always take exactly one away.
_LIKE_A_FORMULA = r"'*[=+\-@]|\s+[=+\-@]"


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 with a byte order mark. Text that begins like a formula gets an apostrophe; numbers never do."""
    columns = {position: _safe(in_words(column)) for position, (_, column) in enumerate(table.items())}
    headings = _safe(pd.Series([str(heading) for heading in table.columns], dtype="str"))
    text: str = pd.DataFrame(columns).to_csv(index=False, header=list(headings), lineterminator="\r\n")
    return text.encode("utf-8-sig")


def _safe(column: pd.Series) -> pd.Series:
    column = column.reset_index(drop=True)
    if is_number(column):
        return column
    text = column.astype("str")
    is_risky = text.str.match(_LIKE_A_FORMULA)
    if column.dtype == object:
        is_risky &= ~column.map(pd.api.types.is_number).astype(bool)
    return text.mask(is_risky, "'" + text)
