"""Which columns could hold a field: those whose heading names it and whose cells bear that out."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

import numpy as np

from locopt.errors import InputError
from locopt.problem.layers import LAYERS, Column, Layer
from locopt.problem.products import product_columns
from locopt.readers.choices import ADDRESS_FIELDS, Choices, fields
from locopt.readers.layout import cells
from locopt.readers.numbers import NumberReader, looks_numeric
from locopt.readers.report import Report, named, quoted
from locopt.readers.sheet import UNHEADED_FIRST, Sheet
from locopt.readers.words import is_total, mentions, words, words_of
from locopt.readers.words.headings import SET_ASIDE, Likeness, is_rate, likeness, other_meanings
from locopt.world.gazetteer.spelling import fold, spelt_like

_SHORT_FORMS = {"lon": "longitude", "lng": "longitude", "lat": "latitude", "city": "town", "zip": "postcode"}
_AXES = ("longitude", "latitude", "x", "y")
_MAY_SHARE = {"name": ("town", "postcode"), "town": ("name",), "postcode": ("name",)}
"""A town's name, or its postcode, may be the place's name too."""
_SUMMED = ("demand", "fixed_cost", "capacity")
_PLAINEST_TIERS = 3
_ROWS_SUMMED = 200
_MOST_COLUMNS_SUMMED = 60


class Columns:
    """Hands out a sheet's columns to fields, and records each in the report."""

    def __init__(self, sheet: Sheet, choices: Choices, report: Report, products: Sequence[str] = ()) -> None:
        self.sheet, self.report, self.layer = sheet, report, LAYERS[report.subject]
        report.products = product_columns(products, sheet.cells)
        self.chosen = chosen_columns(sheet, choices, fields(), _SHORT_FORMS)

    def find(self, field: str) -> list[str]:
        """The columns that could hold the field, the likeliest first."""
        if field in self.chosen:
            return [self.chosen[field]] if self.chosen[field] else []
        ranks = {column: rank for column in self.free(field) if (rank := likeness(column, field))}
        found = [column for column, rank in ranks.items() if self._suits(column, field, rank)]
        if field == "position" and not found:
            return [
                column for column in self.free(field) if self.sheet.mostly(column, cells.is_surely_position)
            ]
        if field == "name":
            return sorted(found, key=lambda column: self._as_name(column, ranks[column]))
        if field == "town":  # in Turkish one word is a province and its capital
            return sorted(found, key=lambda column: (ranks[column].order, bool(likeness(column, "state"))))
        found.sort(key=lambda column: (ranks[column].tier, not self.is_numeric(column), ranks[column].order))
        return self._total_first(found, ranks) if field in _SUMMED else found

    def take(self, field: str, found: Sequence[str] | None = None) -> str | None:
        """The field's column, with a note if another could have been meant."""
        if not (found := self.find(field) if found is None else found):
            return None
        self.report.columns[field] = best = found[0]
        parts = self._parts_of(best) if len(found) > 1 and field in _SUMMED else []
        rivals = [column for column in found[1:] if column not in parts]
        if rivals and field not in ("name", "position", "product", "state", "country", "postcode"):
            self.report.note(
                f"The {field.replace('_', ' ')} was read from {quoted(best)}. "
                f"If it is in {named(rivals)}, " + self.report.choose("choose that column", field),
                doubt=field,
            )
        return best

    def free(self, field: str) -> list[str]:
        """The columns that no other field has."""
        taken = self.chosen | self.report.columns
        may_share = (field, *_MAY_SHARE.get(field, ()))
        used = {column for other, column in taken.items() if other not in may_share}
        used.update(self.report.products, self.report.other_roles)
        return [column for column in self.sheet.cells if column not in used]

    def spare_numbers(self) -> list[str]:
        """The numeric columns that no field took, and that are neither codes nor coordinates."""
        return [
            column
            for column in self.free("")
            if not column.endswith(SET_ASIDE)
            and not (column == UNHEADED_FIRST and self.report.header_row != 0)
            and not other_meanings(column)
            and not any(likeness(column, field) for field in (*_AXES, "postcode"))
            and not _is_bare(column, "order")
            and self.is_numeric(column)
        ]

    def is_numeric(self, column: str) -> bool:
        return self.sheet.mostly(column, cells.is_amount) and any(
            map(looks_numeric, self.sheet.sample(column))
        )

    def variety(self, column: str) -> float:
        """The share of its cells that differ."""
        sample = self.sheet.sample(column)
        return len(set(sample)) / max(len(sample), 1)

    def side(self, column: str) -> int:
        """In a row of a shipment: -1 for a column about this layer's end, 1 for the other end, or else 0."""
        own, other = _ends(self.layer)
        if self.layer.role == "demand" and mentions(column, "payer"):
            return 1
        return int(mentions(column, *other)) - int(mentions(column, *own))

    def _suits(self, column: str, field: str, rank: Likeness) -> bool:
        if field in _AXES:
            # A plain heading is believed, so that its faulty cells are reported.
            return (rank.tier == 0 and rank.is_bare) or self.sheet.mostly(column, cells.is_coordinate)
        if field == "position":
            return self.sheet.mostly(column, cells.is_position)
        if field == "name":
            return self._is_name(column, rank)
        if field in ADDRESS_FIELDS:
            return self._is_address(column, field, rank)
        own = next((each for each in self.layer.columns if each.name == field), None)
        if own is None or own.is_text or own.lenient:
            if field == "product":  # a supplier's names a column of the markets, so a code is seldom it
                return (rank.tier == 0 or own is None) and (rank.is_bare or not other_meanings(column))
            return rank.is_bare and rank.tier == 0
        if own.is_switch:
            return self._is_switch(column, rank)
        return self._is_amount(column, own, rank)

    def _is_name(self, column: str, rank: Likeness) -> bool:
        if rank.is_bare:
            return rank.tier == 0 or self.sheet.mostly(column, lambda cell: not cells.is_position(cell))
        if rank.tier and mentions(column, "remark", "country", "state", "region", "postcode", "status"):
            return False
        is_coded = "id" in words_of(column) or not self.sheet.mostly(column, cells.is_figure)
        return rank.tier == 0 or (is_coded and bool(self.sheet.sample(column)))

    def _as_name(self, column: str, rank: Likeness) -> tuple[object, ...]:
        """Last is a person's, or one that repeats and is of a shipment's far end, a firm or a product."""
        is_of_another = self.side(column) > 0 or mentions(column, "body", "product", "article")
        is_last = mentions(column, "remark") or (is_of_another and self.variety(column) < 0.75)
        return is_last, rank.tier, self.side(column) > 0, rank.order

    def _is_address(self, column: str, field: str, rank: Likeness) -> bool:
        if field == "postcode":
            is_coded = rank.is_plain and self.sheet.mostly(column, cells.is_postcode)
            return is_coded and (fold(column) != "cap" or self._is_italian_postcode(column))
        is_coded = field != "town" and set(rank.others) <= words("code") | {"iso"}
        return (rank.is_plain or is_coded) and self.sheet.mostly(column, cells.is_text)

    def _is_italian_postcode(self, column: str) -> bool:
        """In Italy CAP is the postcode, and elsewhere "cap" may be short for capacity."""
        sample = self.sheet.sample(column)
        is_coded = all(len(cell) == 5 and cell.isdecimal() for cell in sample)
        return column.isupper() or (is_coded and any(int(cell) % 500 or cell[0] == "0" for cell in sample))

    def _is_switch(self, column: str, rank: Likeness) -> bool:
        found = set(map(fold, self.sheet.sample(column)))
        if rank.tier > 0:  # a status may say anything, and its yes or 1 need not mean that a site exists
            return rank.is_plain and bool(found) and found <= words("stands", "proposed")
        return rank.is_bare or self.sheet.mostly(column, lambda cell: fold(cell) in words("yes", "no"))

    def _is_amount(self, column: str, own: Column, rank: Likeness) -> bool:
        if not self._names_amount(column, own.name, rank):
            return False
        if (rank.tier == 0 and rank.is_bare) or self.is_numeric(column):
            return True
        # A column that is plainly meant is taken even so, and its cells are then refused.
        has_a_number = rank.tier < _PLAINEST_TIERS and any(map(looks_numeric, self.sheet.sample(column)))
        return rank.is_plain and (has_a_number or self.sheet.mostly(column, cells.is_meant_as_amount))

    def _names_amount(self, column: str, field: str, rank: Likeness) -> bool:
        """Whether the heading's other words leave it the amount that it mentions."""
        others = [] if rank.is_bare else other_meanings(column)
        if field == "demand":
            return not others or (rank.tier == 0 and words_of(column)[-1] not in set(others) - {"day"})
        if "%" in column or mentions(column, "no_limit") or (field == "fixed_cost" and is_rate(column)):
            return False
        if field == "unit_cost":
            return rank.tier == 0 or rank.is_bare or (is_rate(column) and rank.is_plain)
        if field == "capacity" and rank.tier > 0:
            return not self._is_italian_postcode(column)
        # Any cost may be a column's, and only some are the whole of a site's.
        is_some_cost = field == "fixed_cost" and rank.tier > 0 and not mentions(column, "rent")
        return not others and not (is_some_cost and not rank.is_plain)

    def _total_first(self, found: list[str], ranks: Mapping[str, Likeness]) -> list[str]:
        """A total beats its parts: if its cells are their sum, or if its heading alone says so."""
        if not found:
            return found
        best = ranks[found[0]]
        for column in dict.fromkeys([*filter(is_total, self.free("")), found[-1]]):
            is_peer = column in found and ranks[column].tier == best.tier and not best.is_bare
            may_be_sum = column in found[1:] or _is_bare(column, "total")
            if (is_peer and is_total(column)) or (may_be_sum and found[0] in self._parts_of(column)):
                return list(dict.fromkeys([column, *found]))
        return found

    def _parts_of(self, total: str) -> list[str]:
        """The neighbouring columns of numbers that add up to this one, if any do."""
        numeric = [column for column in self.sheet.cells if self.is_numeric(column)]
        if total not in numeric or len(numeric) < 3:
            return []
        place = numeric.index(total)
        parts = numeric[max(place - _MOST_COLUMNS_SUMMED, 0) : place + _MOST_COLUMNS_SUMMED]
        parts.remove(total)
        reader = NumberReader(self.sheet.take(self.sheet.cells.index[:_ROWS_SUMMED]), Choices(), Report(""))
        stated, *amounts = (np.nan_to_num(reader.read(column)) for column in (total, *parts))
        running = np.cumsum([np.zeros_like(stated), *amounts], axis=0)
        runs = (run for run in combinations(range(len(running)), 2) if run[1] - run[0] > 1)
        fitting = ((a, b) for a, b in runs if np.allclose(running[b] - running[a], stated, rtol=1e-3))
        return parts[slice(*max(fitting, key=lambda run: run[1] - run[0], default=(0, 0)))]


def _is_bare(column: str, group: str) -> bool:
    return " ".join(word for word in words_of(column) if not word.isdigit()) in words(group)


def _ends(layer: Layer) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The groups of words for the layer's own end of a shipment, and for the other."""
    if layer.role == "demand":
        return ("market", "destination"), ("site", "supplier", "origin")
    if layer.role == "site":
        return ("site", "origin"), ("market", "supplier")
    return (("supplier", "origin"), ("market", "site", "destination")) if layer.has_lanes else ((), ())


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


def apart_from(taken: Iterable[str], columns: Iterable[str]) -> dict[str, str]:
    """A name for each of the user's columns that none of the taken names collides with."""
    reserved, names = set(taken), {column: column for column in columns}
    for column in reserved.intersection(names):
        while names[column] in reserved or (names[column] != column and names[column] in names):
            names[column] += SET_ASIDE
    return names
