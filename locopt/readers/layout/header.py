"""Which rows of a grid are its header. Each that could be is tried, and the best at explaining it wins."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from locopt.common.messages import remedy
from locopt.errors import InputError
from locopt.readers.choices import POSITION_FIELDS, WAYS, Choices
from locopt.readers.layout import cells
from locopt.readers.layout.columns import Columns
from locopt.readers.layout.position_roles import named_placings
from locopt.readers.layout.table import RULE, Header, table_under, top_of
from locopt.readers.numbers import is_dash
from locopt.readers.positions.addresses import names_are_towns
from locopt.readers.report import Report, quoted
from locopt.readers.sheet import Sheet
from locopt.readers.words import words_of
from locopt.readers.words.headings import fields_named, only_qualifies

_MOST_TRIED = 8
_YEAR = re.compile(r"(?:19|20)\d\d")


def table_of_places(sheet: Sheet, choices: Choices, report: Report) -> Sheet:
    """The table under its own column names, without what lies above it."""
    if not sheet.is_grid:
        return table_under(sheet, None, report)
    if choices.header_row is not None:
        return table_under(sheet, Header.at(choices.header_row), report)
    return table_under(sheet, _Top(top_of(sheet), choices, report).header(), report)


class _Top:
    """The first rows of a grid."""

    def __init__(self, grid: Sheet, choices: Choices, report: Report) -> None:
        self.grid, self.choices, self.report = grid, choices, report
        self.rows: dict[int, list[str]] = {row: texts for row, *texts in grid.cells.fillna("").itertuples()}
        self.widths = {row: sum(map(bool, texts)) for row, texts in self.rows.items()}
        self.usual_width = max(Counter(self.widths.values()).items(), key=lambda seen: seen[0] * seen[1])[0]
        columns = [[cell for cell in column if cell] for column in zip(*self.rows.values(), strict=True)]
        self.of_figures = [
            place
            for place, column in enumerate(columns)
            if any(map(cells.is_figure, column))
            and 2 * sum(map(_is_figure_or_dash, column)) >= len(column) - 1
        ]

    def header(self) -> Header:
        first_data = next((row for row in self.rows if self._is_data(row)), max(self.rows) + 1)
        could_be = [row for row in self.rows if self._is_wide(row) and not self._is_data(row)]
        above = [row for row in could_be if row < first_data]
        plain = [row for row in could_be if fields_named(self.rows[row], plainly=True)]
        early = list(self._with_pairs(sorted({*above[:_MOST_TRIED], *(set(plain) & set(above))}), first_data))
        late = [Header((row,)) for row in plain if row > first_data][:_MOST_TRIED]
        if len(early) == 1 and not late:
            return self._checked(early[0])
        scores = {header: self._score(header) for header in early}
        if not any(is_placed for _, is_placed, *_ in scores.values()):
            # Below a row of data, only a header that names the positions is believed.
            scores |= {header: score for header in late if (score := self._score(header))[1] or score[2] > 1}
        if not scores:
            return Header((), titles=tuple(self._titles(first_data)))
        best = max(scores, key=scores.__getitem__)
        return replace(self._checked(best), data_above=tuple(self._places_above(best)))

    def _titles(self, first_data: int) -> list[int]:
        """Above a list without a header, lone cells that are no towns."""
        lone = [row for row in self.rows if row < first_data and self.widths[row] == 1 < self.usual_width]
        return [row for row in lone if not names_are_towns([next(filter(None, self.rows[row]))])]

    def _is_wide(self, row: int) -> bool:
        return self.widths[row] >= min(self.usual_width, 2)

    def _is_data(self, row: int) -> bool:
        """Whether it parses as a place, and so is neither a title nor a header."""
        texts = self.rows[row]
        if any(map(cells.is_surely_position, texts)):
            return True
        if not self.of_figures:
            return row == self._first_name
        filled = [texts[place] for place in self.of_figures if texts[place]]
        figures = list(filter(cells.is_figure, filled))
        words = [cell for cell in filled if not _is_figure_or_dash(cell)]
        if not figures or len(figures) < len(words) or fields_named(words) - {"name"}:
            return False
        is_full = len(figures) > 1 or self.widths[row] >= self.usual_width
        return is_full and not self._names_periods(row, figures)

    def _names_periods(self, row: int, figures: list[str]) -> bool:
        """As "Town, 2024" and "Shop, 1, 2, 3" do."""
        are_years = all(map(_YEAR.fullmatch, figures))
        if cells.is_running_number(figures) and (are_years or len(figures) > 3):
            return True
        named = all(map(str.isdigit, figures)) and fields_named(self.rows[row], plainly=True)
        return bool(named and (are_years or "town" in named))

    @cached_property
    def _first_name(self) -> int | None:
        """Among text alone, the first row that is like the rest: a town, or "Site 1" above "Site 2"."""
        wide = [row for row in self.rows if self._is_wide(row)]
        for row, below in pairwise(wide[:3]):
            if fields_named(self.rows[row], plainly=True):
                return None
            first, second = (next(filter(None, self.rows[each])) for each in (row, below))
            is_serial = first != second and re.sub(r"\d+", "", first) == re.sub(r"\d+", "", second)
            if is_serial or names_are_towns([first]):
                return row
        return None

    def _with_pairs(self, rows: list[int], first_data: int) -> Iterator[Header]:
        for row in rows:
            yield Header((row,))
        # A title has one cell, in the first column. A row of groups has others.
        for upper, lower in pairwise(row for row in self.rows if row < first_data):
            is_pair = lower == upper + 1 and any(self.rows[upper][1:]) and (upper in rows or lower in rows)
            if is_pair and self.of_figures:
                yield Header((upper, lower), has_units=self._are_units(lower))

    def _are_units(self, row: int) -> bool:
        """Or a rule under the headings."""
        texts = [cell for cell in self.rows[row] if cell.strip(RULE)]
        is_unit = [cell[0] in "([" or all(map(only_qualifies, words_of(cell))) for cell in texts]
        return any(self.rows[row]) and all(is_unit) and not any(map(cells.is_figure, texts))

    def _is_completed_below(self, header: Header) -> bool:
        """Whether the next row is of units, repeats the headings, or divides a merged one."""
        row = header.rows[-1]
        if (below := self.rows.get(row + 1)) is None or not self.of_figures or self._is_data(row + 1):
            return False
        gaps = [bool(low) for high, low in zip(self.rows[row][1:], below[1:], strict=True) if not high]
        is_headed = len(fields_named(below, plainly=True) - {"name", "town"}) > 1
        return self._are_units(row + 1) or is_headed or (any(gaps) and not below[0])

    def _columns(self, header: Header) -> Columns | None:
        """As they would be under this header. None if it lacks one that the user has chosen."""
        trial = Report(self.report.file, self.report.subject)
        try:
            return Columns(table_under(self.grid, header, trial), self.choices, trial)
        except InputError:
            return None

    def _score(self, header: Header) -> tuple[bool, bool, int, bool, bool, int]:
        """In order: it has the chosen columns, gives positions, gives more roles, leaves nothing over."""
        width = self.widths[header.rows[-1]]
        if (columns := self._columns(header)) is None:
            return False, False, 0, False, False, width
        ways = [
            way for way in WAYS if way != "one cell" or "position" in fields_named(list(columns.sheet.cells))
        ]
        fields = ("name", *POSITION_FIELDS, *(own.name for own in columns.layer.file_columns))
        found = {column for field in fields for column in columns.find(field)[:1] if fields_named([column])}
        if not self.of_figures:  # where any name could be taken for a heading
            found = {column for column in found if fields_named([column], plainly=True)}
        is_placed = bool(found) and bool(named_placings(columns, ways))
        named = [cell for cell in self.rows[header.rows[0]] if fields_named([cell])]
        is_whole = not self._is_completed_below(header) and len(set(named)) == len(named)
        return True, is_placed, len(found), is_whole, len(header.rows) == 1, width

    def _places_above(self, header: Header) -> Iterator[int]:
        """A sort may carry the header down among its rows."""
        above = [row for row in self.rows if row < header.rows[0] and self._is_data(row)]
        headed = [place for place in self.of_figures if self.rows[header.rows[-1]][place]]
        for row in above:
            texts = self.rows[row]
            if self.widths[row] >= self.usual_width and all(_is_figure_or_dash(texts[k]) for k in headed):
                yield row

    def _checked(self, header: Header) -> Header:
        """Among names alone, nothing shows that an unknown heading is not the first of them."""
        texts = self.rows[header.rows[0]]
        if not self.of_figures and not fields_named(texts, plainly=True):
            first = quoted(next(filter(None, texts)))
            self.report.note(
                f"Row {header.rows[0]} ({first}) was taken for the column names. "
                + remedy("If it is a place, say that no row names them", "header_row", "0"),
                doubt="header_row",
            )
        return header


def _is_figure_or_dash(cell: str) -> bool:
    return cells.is_figure(cell) or is_dash(cell)
