"""Which columns say where the places are: two coordinates, both in one cell, or a town or a postcode."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from locopt.common.messages import aside, flag, remedy
from locopt.common.wording import together
from locopt.readers.choices import ADDRESS_FIELDS, PLANAR, WAYS, Choices
from locopt.readers.layout import cells
from locopt.readers.layout.columns import Columns, describe
from locopt.readers.positions import crs, degrees, sense
from locopt.readers.positions.addresses import names_an_area, names_are_towns, share_of_cities
from locopt.readers.positions.namesakes import are_their_postcodes
from locopt.readers.positions.parts import further_parts
from locopt.readers.report import quoted
from locopt.readers.words import mentions
from locopt.readers.words.headings import fields_named, likeness

_PARTNERS = {"longitude": "latitude", "latitude": "longitude", "x": "y", "y": "x"}
_POSTCODES_TRIED = 20
_ROWS_COMPARED = 2_000
_MOST_RIVALS = 6
_COLUMNS_TRIED = 12
_LEAST_NEAR_TOWNS = 0.5
_LEAST_ON_LAND = 0.9
_HAS_FRACTION = re.compile(r"\d[.,]\d|°")
_HAS_FINE_FRACTION = re.compile(r"\d[.,]\d{3}|°")


class Placing(NamedTuple):
    way: str
    """One of `WAYS`."""
    columns: dict[str, str]


def take_position(columns: Columns, choices: Choices, *, placed: bool) -> str | None:
    """Take the columns that give the positions. Returns one of `WAYS`, "shapes", "nowhere", or else None."""
    chosen = [way for way, fields in WAYS.items() if any(columns.chosen.get(field) for field in fields)]
    if columns.sheet.shapes is not None and not chosen:
        return "shapes"
    wants_grid = bool(choices.crs) and not crs.in_degrees(crs.normal_form(choices.crs or ""), columns.report)
    ways = chosen or list(dict.fromkeys(["grid", *WAYS] if wants_grid else WAYS))
    if not chosen and (not placed or _lone_coordinate(columns)):
        ways.remove("town")
    if found := named_placings(columns, ways):
        _take(found[0], columns)
        _note_rival(found, columns)
        return found[0].way
    if chosen or _lone_coordinate(columns):
        return None
    if guessed := _by_contents(columns, choices, wants_grid, placed):
        _take(guessed, columns)
        return guessed.way
    return None if placed else "nowhere"


def named_placings(columns: Columns, ways: list[str]) -> list[Placing]:
    """Those that the headings offer, the likeliest first."""
    found = [placing for way in ways for placing in _placings(way, columns)]
    if len(found) < 2:
        return found
    table = columns.sheet.cells
    rows = table.iloc[:: len(table) // _ROWS_COMPARED + 1]
    places = [len(rows[list(each.columns.values())].drop_duplicates()) for each in found]
    sides = [_side(each, columns) for each in found]

    def is_origin(k: int) -> bool:
        """Whether it never changes where another does, or is of the far end and changes less."""
        return any(
            places[k] < places[other]
            and (places[k] == 1 or (sides[k] > 0 and (sides[other] < 0 or 2 * places[k] <= places[other])))
            for other in range(len(found))
        )

    order = sorted(range(len(found)), key=lambda k: (is_origin(k), ways.index(found[k].way), sides[k] > 0))
    return [found[k] for k in order]


def no_position(columns: Columns) -> str:
    """What to say when no columns can be taken."""
    report, headings = columns.report, describe(list(columns.sheet.cells))
    if field := _lone_coordinate(columns):
        return (
            f"{quoted(columns.find(field)[0])} holds the {field}, "
            f"but no column was found for the {_PARTNERS[field]}. "
            + report.choose(f"{headings} Choose one", _PARTNERS[field])
        )
    opening = "No row names the columns" if report.header_row == 0 else "No column says where the places are"
    advice = "Head them latitude and longitude, x and y, town or postcode; or choose which is which"
    flags = " ".join(flag("column", report.column_option(field)) for field in ("latitude", "longitude"))
    has_streets = any(mentions(column, "street") for column in columns.sheet.cells)
    opening += ", and street addresses are not looked up" if has_streets else ""
    return f"{opening}. {headings} {advice}" + aside(flags) + "."


def _placings(way: str, columns: Columns) -> Iterator[Placing]:
    first, *rest = WAYS[way]
    if way == "town":
        for field in WAYS[way]:
            for column in columns.find(field)[:_MOST_RIVALS]:
                yield Placing(way, {field: column})
            # Postcodes stand alone only where their end of the row has no town.
            if field == "town" and any(columns.side(town) <= 0 for town in columns.find(field)):
                return
        return
    for column in _whole_coordinates(first, columns)[:_MOST_RIVALS]:
        if not rest:
            yield Placing(way, {first: column})
        elif partners := [other for other in _whole_coordinates(rest[0], columns) if other != column]:
            yield Placing(way, {first: column, rest[0]: _best_beside(column, first, partners, rest[0])})


def _whole_coordinates(field: str, columns: Columns) -> list[str]:
    found = columns.find(field)
    parts = {part for column in found for part in further_parts(list(columns.sheet.cells), column, field)}
    return [column for column in found if column not in parts]


def _best_beside(column: str, field: str, partners: list[str], other_field: str) -> str:
    """The first whose heading has the same other words, as "Ship to state" has beside "Ship to city"."""

    def others(heading: str, field: str) -> set[str]:
        return set(rank.others) if (rank := likeness(heading, field)) else set()

    def likelihood(partner: str) -> tuple[object, ...]:
        theirs = others(partner, other_field)
        return len(others(column, field) & theirs), _repeat(partner) == _repeat(column), not theirs

    return max(partners, key=likelihood)


def _repeat(column: str) -> list[str]:
    """The mark of a heading that the file has had before, as in "Lat (2)"."""
    return re.findall(r" \(\d+\)$", column)


def _side(placing: Placing, columns: Columns) -> int:
    return columns.side(next(iter(placing.columns.values())))


def _take(placing: Placing, columns: Columns) -> None:
    report = columns.report
    report.columns |= placing.columns
    if placing.way != "town":
        for field, column in placing.columns.items():
            for part in further_parts(list(columns.sheet.cells), column, field):
                report.other_roles[part] = f"part of the {field}"
        return
    ((main, column),) = placing.columns.items()
    for field in (field for field in ADDRESS_FIELDS if field not in (main, "town")):
        found = columns.find(field)
        if field not in columns.chosen:  # none of the far end's
            found = [other for other in found if columns.side(other) * columns.side(column) >= 0]
            found = [other for other in found if columns.side(other) <= max(columns.side(column), 0)]
        if found:
            report.columns[field] = _best_beside(column, main, found, field)
    if report.header_row == 0:
        _take_unheaded_address(column, columns)


def _take_unheaded_address(town: str, columns: Columns) -> None:
    report, sheet = columns.report, columns.sheet
    unused = [field for field in ("state", "country") if field not in report.columns | columns.chosen]
    spare = [each for each in columns.free("") if sheet.mostly(each, names_an_area)]
    report.columns |= dict(zip(unused, spare, strict=False))
    top = sheet.cells.iloc[:_POSTCODES_TRIED]
    for each in columns.free("")[:_COLUMNS_TRIED]:
        may_be = "postcode" not in report.columns | columns.chosen and sheet.mostly(each, cells.is_postcode)
        if may_be and are_their_postcodes(top[town].tolist(), top[each].tolist()):
            report.columns["postcode"] = each


def _note_rival(found: list[Placing], columns: Columns) -> None:
    best, *others = found
    is_rival = {"degrees": ("degrees", "grid"), "grid": ("grid", "degrees"), "town": tuple(WAYS)}
    rivals = [each for each in others if each.way in is_rival.get(best.way, ())]
    if not (rivals := [each for each in rivals if columns.sheet.sample(next(iter(each.columns.values())))]):
        return
    rival = rivals[0]
    if {best.way, rival.way} == {"degrees", "grid"}:
        systems = [crs.WGS84] if best.way == "grid" else [PLANAR, "CODE"]
        flags = ", or their ".join(flag("crs", system) for system in systems)
    else:
        flags = " ".join(flag("column", columns.report.column_option(field)) for field in rival.columns)
    those = "those columns" if len(rival.columns) > 1 else "that column"
    said = f"Positions were read from {_listed(best)}. To use {_listed(rival)} instead, choose {those}"
    columns.report.note(said + aside(flags) + ".", doubt="position")


def _listed(placing: Placing) -> str:
    return together([quoted(column) for column in placing.columns.values()])


def _lone_coordinate(columns: Columns) -> str | None:
    """Half a pair means that the other half was missed, not that towns should stand in for both."""

    def is_named(field: str) -> bool:
        ranks = (likeness(column, field) for column in columns.find(field))
        return bool(columns.chosen.get(field)) or any(
            rank and rank.tier == 0 and rank.is_plain for rank in ranks
        )

    return next(
        (field for field, other in _PARTNERS.items() if is_named(field) and not columns.find(other)), None
    )


def _by_contents(columns: Columns, choices: Choices, wants_grid: bool, placed: bool) -> Placing | None:
    """Where no heading tells. Under a header, numbers may well be amounts, so towns are tried first."""
    if columns.report.header_row == 0:
        found = _grid(columns) if wants_grid else _degrees(columns, choices)
        return found or (_towns(columns) if placed else None)
    return (_towns(columns) or (None if wants_grid else _degrees(columns, choices))) if placed else None


def _towns(columns: Columns) -> Placing | None:
    if "town" in columns.chosen:
        return None
    sheet = columns.sheet
    texts = [
        column for column in columns.free("town")[:_COLUMNS_TRIED] if sheet.mostly(column, cells.is_label)
    ]
    unknown = [column for column in texts if likeness(column, "town") or not fields_named([column])]
    tried = dict.fromkeys([*columns.find("name")[:1], *unknown[:3]])
    if not (found := [column for column in tried if names_are_towns(sheet.sample(column))]):
        return None
    # Somewhere there is a village called after any firm.
    column = max(found, key=lambda column: share_of_cities(sheet.sample(column)))
    columns.report.note(f"{quoted(column)} was taken to hold the names of towns.", doubt="position")
    return Placing("town", {"town": column})


def _numeric_pairs(columns: Columns) -> list[tuple[str, str]]:
    sheet = columns.sheet
    usable = [
        column
        for column in columns.free("")[:_COLUMNS_TRIED]
        if sheet.mostly(column, cells.is_coordinate) and not fields_named([column])
    ]
    return [pair for pair in pairwise(sheet.cells) if set(pair) <= set(usable)]


def _grid(columns: Columns) -> Placing | None:
    pairs = _numeric_pairs(columns)
    if len(pairs) > 1 and cells.is_running_number(columns.sheet.sample(pairs[0][0])):
        del pairs[0]
    if not pairs or "x" in columns.chosen:
        return None
    columns.report.note(
        f"{quoted(pairs[0][0])} was taken for x, and {quoted(pairs[0][1])} for y.", doubt="position"
    )
    return Placing("grid", dict(zip("xy", pairs[0], strict=True)))


def _degrees(columns: Columns, choices: Choices) -> Placing | None:
    """The two neighbouring columns that put the most rows near towns. Of equals, latitude comes first."""
    sheet, fits = columns.sheet, {}
    rows = sheet.cells.iloc[:: len(sheet.cells) // _ROWS_COMPARED + 1]
    for pair in [] if "longitude" in columns.chosen else _numeric_pairs(columns):
        if not all(sheet.mostly(each, _HAS_FRACTION.search) for each in pair):
            continue
        is_fine = all(sheet.mostly(each, _HAS_FINE_FRACTION.search) for each in pair)
        for east, north in (pair[::-1], pair):
            x, y = (
                degrees.parse_column(rows[east], "longitude"),
                degrees.parse_column(rows[north], "latitude"),
            )
            fit = sense.plausibility(np.column_stack([x, y]))
            # Where the gazetteer is thin, land will do for numbers that look like nothing but degrees.
            if fit.near_towns >= _LEAST_NEAR_TOWNS or (is_fine and fit.on_land >= _LEAST_ON_LAND):
                fits[east, north] = fit
    if not fits:
        return None
    best = max(fits, key=fits.__getitem__)
    said = f"{quoted(best[1])} was taken for the latitude, and {quoted(best[0])} for the longitude."
    rival = fits.get(best[::-1])
    if (
        rival
        and rival.near_towns + _LEAST_NEAR_TOWNS > fits[best].near_towns
        and not choices.swap_coordinates
    ):
        swap = remedy(" If it is the other way round, swap them", "swap_coordinates")
        columns.report.note(said + swap, doubt="swap_coordinates")
    else:
        columns.report.note(f"{said} That puts the places on land.", doubt="position")
    return Placing("degrees", dict(zip(WAYS["degrees"], best, strict=True)))
