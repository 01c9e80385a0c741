"""Which column holds which field: as chosen, or else by its heading and its content."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from locopt.common.messages import Message, remedy
from locopt.errors import InputError
from locopt.problem.layers import all_columns
from locopt.problem.products import product_columns
from locopt.readers.choices import Choices, fields
from locopt.readers.degrees import parse_angle, parse_pair
from locopt.readers.numbers import looks_numeric
from locopt.readers.report import Report, named, quoted
from locopt.readers.shapes import looks_like_shape
from locopt.readers.sheet import UNHEADED_FIRST, Sheet
from locopt.readers.vocabulary import NO, OTHER_MEANINGS, SET_ASIDE, YES, Likeness, likeness, words_of
from locopt.world.gazetteer.spelling import fold, spelt_like

_SHORT_FORMS = {"lon": "longitude", "lng": "longitude", "lat": "latitude", "city": "town"}
_COLUMNS_TRIED_FOR_NAMES = 5


def _is_text(text: str) -> bool:
    return not looks_numeric(text)


def _is_position(text: str) -> bool:
    return looks_like_shape(text) or (_is_text(text) and parse_pair(text) is not None)


def _is_coordinate(text: str) -> bool:
    return looks_numeric(text) or parse_angle(text) is not None


def _is_label(text: str) -> bool:
    return not _is_coordinate(text) and not _is_position(text)


_CONTENT: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(("longitude", "latitude", "x", "y"), _is_coordinate),
    **dict.fromkeys(("town", "country", "state"), _is_text),
    "position": _is_position,
    "name": lambda text: not _is_position(text),
}


class Columns:
    """Hands out a sheet's columns to fields, and records each in the report."""

    def __init__(self, sheet: Sheet, choices: Choices, report: Report, products: Sequence[str] = ()) -> None:
        self._sheet, self._report = sheet, report
        report.products = product_columns(products, sheet.cells)
        self.chosen = chosen_columns(sheet, choices, fields(), _SHORT_FORMS)

    def find(self, field: str) -> list[str]:
        """The columns that could hold the field, the likeliest first."""
        if field in self.chosen:
            return [self.chosen[field]] if self.chosen[field] else []
        ranks = {column: rank for column in self._free(field) if (rank := likeness(column, field))}
        likeliest_first = sorted(ranks, key=ranks.__getitem__)
        found = [column for column in likeliest_first if self._suits(column, field, ranks[column])]
        if field == "position" and not found:
            return [column for column in self._free(field) if self._mostly(column, _is_surely_position)]
        return found

    def take(self, field: str) -> str | None:
        """The field's column, with a note if another could have been meant."""
        found = self.find(field)
        if not found:
            return None
        self._report.columns[field] = best = found[0]
        if len(found) > 1 and field not in ("name", "position", "country", "state"):
            self._report.note(
                f"The {field.replace('_', ' ')} was read from {quoted(best)}. "
                f"If it is in {named(found[1:])}, " + choose_column("choose that column", field),
                doubt=field,
            )
        return best

    def take_labels(self, *, any_kind: bool) -> None:
        """Take the names from the first column whose cells all differ: text, or failing that `any_kind`."""
        cells = self._sheet.cells
        differing = [
            column
            for column in self._free("name")[:_COLUMNS_TRIED_FOR_NAMES]
            if (sample := self._sheet.sample(column))
            and len(set(sample)) == len(sample)
            and 2 * (cells[column] != "").sum() > len(cells)
        ]
        texts = [column for column in differing if self._mostly(column, _is_label)]
        # A first column without a heading is usually a running number that a program added.
        found = texts or (sorted(differing, key=lambda column: column == UNHEADED_FIRST) if any_kind else [])
        if found:
            self._report.columns["name"] = found[0]
            self._report.note(f"The names were read from {quoted(found[0])}.")

    def loosely_named(self, field: str) -> list[str]:
        """The numeric columns that no field took, and whose headings mention this one."""
        return [
            name for name in self._free(field) if likeness(name, field) and self._mostly(name, looks_numeric)
        ]

    def spare_numbers(self) -> list[str]:
        """The numeric columns that no field took, and that are neither codes nor coordinates."""
        return [
            column
            for column in self._free("demand")
            if column != UNHEADED_FIRST
            and not column.endswith(SET_ASIDE)
            and not OTHER_MEANINGS.intersection(words_of(column))
            and not any(likeness(column, axis) for axis in ("x", "y", "longitude", "latitude"))
            and self._mostly(column, looks_numeric)
        ]

    def _free(self, field: str) -> list[str]:
        # A town's name may be the place's name too.
        shared = {"name": "town", "town": "name"}.get(field)
        taken = self.chosen | self._report.columns
        used = {column for other, column in taken.items() if other not in (field, shared)}
        return [
            column
            for column in self._sheet.cells
            if column not in used and column not in self._report.products
        ]

    def _suits(self, column: str, field: str, rank: Likeness) -> bool:
        """A plain heading is believed, so that its faulty cells are reported. Others need fitting content."""
        words, is_loose = words_of(column), rank.among_others
        if rank.tier == 0 and not is_loose and field not in ("position", "town"):
            return True
        if (own := all_columns().get(field)) and (own.lenient or own.is_text):
            return own.is_text and not own.lenient
        if field == "unit_cost" and is_loose:
            return rank.tier == 0 and self._mostly(column, looks_numeric)
        if is_loose and field in ("country", "state"):
            return False
        if is_loose and field == "name":
            return rank.tier == 0 or "id" in words or self._mostly(column, _is_text)
        if field in _CONTENT:
            return self._mostly(column, _CONTENT[field])
        if all_columns()[field].is_switch:
            return self._mostly(column, lambda text: fold(text) in YES or fold(text) in NO)
        if is_loose and OTHER_MEANINGS.intersection(words):
            return rank.tier == 0 and field == "demand" and words[-1] not in OTHER_MEANINGS - {"day"}
        return self._mostly(column, looks_numeric)

    def _mostly(self, column: str, holds: Callable[[str], bool]) -> bool:
        sample = self._sheet.sample(column)
        return bool(sample) and 2 * sum(map(holds, sample)) >= len(sample)


def chosen_columns(
    sheet: Sheet, choices: Choices, known: Sequence[str], short_forms: Mapping[str, str]
) -> dict[str, str]:
    """The user's choice of column for any of the known fields; an empty name says that there is none."""
    chosen, columns = {}, list(sheet.cells)
    for given, name in choices.columns.items():
        field = short_forms.get(fold(given), fold(given).replace(" ", "_"))
        if field not in known:
            advice = f"The fields are {', '.join(known)}."
            raise InputError(f"No column can be chosen for {quoted(given)}. {advice}")
        alike = spelt_like(name, columns) if name else [""]
        if len(alike) != 1:
            raise InputError(f"There is no column {quoted(name)}. {describe(columns)}")
        chosen[field] = alike[0]
    return chosen


def describe(columns: Sequence[str]) -> str:
    return f"The columns are {named(columns, most=20)}." if columns else "It has no columns."


def choose_column(words: str, field: str) -> Message:
    """The end of a sentence that asks for the field's column to be chosen."""
    if field == "demand":
        return remedy(words, "demand_column", "NAME")
    return remedy(words, "column", f"{field}=NAME")


def apart_from(taken: Iterable[str], columns: Iterable[str]) -> dict[str, str]:
    """A name for each of the user's columns that none of the taken names collides with."""
    reserved, names = set(taken), {column: column for column in columns}
    for column in reserved.intersection(names):
        while names[column] in reserved or (names[column] != column and names[column] in names):
            names[column] += SET_ASIDE
    return names


def _is_surely_position(text: str) -> bool:
    """Under an unknown heading, "12/3" is more likely a house number than a position."""
    return looks_like_shape(text) or (_is_position(text) and (text.count(".") == 2 or "°" in text))
