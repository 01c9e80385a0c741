"""A planner's whole workbook: every sheet, layer or folder of one file, taken for what it is."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product

import pandas as pd

from locopt.common.messages import prefixed, remedy
from locopt.common.wording import together
from locopt.errors import InputError
from locopt.problem.layers import LAYERS
from locopt.readers.choices import DETECT, Choices, Source
from locopt.readers.contents import LINE, POINT, STORAGES, Glance, glance_at, sheet_called
from locopt.readers.formats import name_of, opened
from locopt.readers.report import named, quoted, reporting
from locopt.readers.sheet import Book

DEMAND = "demand"
"""The kind of a sheet that gives the markets' demand by name."""


@dataclass(frozen=True)
class Contents:
    """Every sheet of a file, taken for what it is."""

    kinds: Mapping[str, str | None]
    """By sheet: a layer's name, "distances", `DEMAND`, or None for one that is not used."""
    glances: Mapping[str, Glance]

    def sheet_for(self, kind: str) -> str | None:
        return next(
            (name for name, own in self.kinds.items() if own == kind and self.glances[name].has_rows), None
        )

    def is_guess(self, name: str) -> bool:
        return self.kinds[name] not in (None, self.glances[name].named_for)


def contents_of(
    source: Source, chosen: Mapping[str, str] | None = None, choices: Choices = DETECT
) -> Contents:
    """`chosen` gives the sheet for any kind, or an empty name for none. A file of one table has no sheets."""
    with reporting(name_of(source), "contents") as report, opened(source, choices, report) as content:
        names = list(content.sheets) if isinstance(content, Book) else []
        glances = {name: glance_at(content, name, choices) for name in names if isinstance(content, Book)}
        taken = {
            kind: name and sheet_called(names, name, report) for kind, name in (chosen or {}).items() if names
        }
    for kind, name in _claims(glances):
        if kind not in taken and name not in taken.values():
            taken[kind] = name
    kinds = {name: kind for kind, name in taken.items()}
    return Contents({name: kinds.get(name) for name in names}, glances)


def _claims(glances: Mapping[str, Glance]) -> Iterator[tuple[str, str]]:
    """Kinds and the sheets that could be them, the surest first."""
    filled = {name: seen for name, seen in glances.items() if seen.has_rows}
    places = {name: seen for name, seen in filled.items() if seen.dimension != LINE and not seen.is_trips}
    yield from _by_name(places)
    for name, seen in filled.items():
        if seen.named_for == "distances" or (seen.is_trips and seen.named_for != "network"):
            yield "distances", name
    yield from _by_columns(places)
    # A sheet with nothing under its headings says that there are none.
    for name, seen in glances.items():
        if seen.named_for and seen.named_for in (*LAYERS, "distances") and not seen.has_rows:
            yield seen.named_for, name


def _by_name(places: Mapping[str, Glance]) -> Iterator[tuple[str, str]]:
    """Of "Customers" and "Orders", the markets are the one that says where they are."""
    for name, seen in sorted(
        places.items(), key=lambda each: (each[1].dimension is None, each[1].is_of_orders)
    ):
        if seen.named_for == "plants" and seen.looks_like != "markets":
            yield "suppliers", name  # without an intake, a plant is where goods come from
        elif seen.named_for in LAYERS and (seen.suits(seen.named_for) or not LAYERS[seen.named_for].is_area):
            yield seen.named_for, name


def _by_columns(places: Mapping[str, Glance]) -> Iterator[tuple[str, str]]:
    """For the sheets whose names say nothing, or only that they hold storages."""
    placed = {name: seen for name, seen in places.items() if seen.dimension is not None}
    unnamed = {name: seen for name, seen in placed.items() if not seen.named_for}
    points = {name: seen for name, seen in unnamed.items() if seen.dimension == POINT}
    storages = [name for name, seen in places.items() if seen.named_for == STORAGES]
    yield from product(["markets"], _like("markets", unnamed))
    yield from product(["suppliers"], _like("suppliers", unnamed))
    yield from product(["markets"], _like(None, points))
    yield from product(["candidates", "existing"], storages)
    yield from product(["candidates"], _like(STORAGES, points))
    listed = {name: seen for name, seen in placed.items() if not seen.is_of_orders}
    if not _like("markets", listed):
        lists = {name: seen for name, seen in places.items() if name not in listed and seen.has_names}
        yield from product(["markets", DEMAND], _like("markets", lists))


def _like(kind: str | None, glances: Mapping[str, Glance]) -> list[str]:
    return [name for name, seen in glances.items() if seen.looks_like == kind]


def kind_in_words(kind: str) -> str:
    return LAYERS[kind].title.lower() if kind in LAYERS else "markets' demand" if kind == DEMAND else kind


def take_sheets(
    source: Source, chosen: Mapping[str, Choices], apart: Collection[str]
) -> tuple[dict[str, Choices], list[str]]:
    """The choices for each input that the file has, but for those that are given `apart`; and notes."""
    markets = chosen.get("markets", DETECT)
    sheets = {kind: own.sheet for kind, own in chosen.items() if own.sheet and kind not in apart}
    contents = contents_of(
        source, sheets | ({DEMAND: markets.demand_sheet} if markets.demand_sheet else {}), markets
    )
    barred = {*apart, *(kind for kind, own in chosen.items() if own.sheet == "")}
    found = {kind: name for kind in contents.kinds.values() if kind and (name := contents.sheet_for(kind))}
    if "districts" in found and "markets" not in found:
        found["markets"] = found.pop("districts")
    used = {kind: name for kind, name in found.items() if kind not in (*barred, "districts")}
    if contents.kinds and len(contents.kinds) > 1 and "markets" not in used:
        advice = remedy(f"Choose theirs among {named(list(contents.kinds), most=20)}", "sheet", "NAME")
        raise InputError(f"{name_of(source)}: No sheet was recognised as the markets. " + advice)
    taken = {
        kind: replace(chosen.get(kind, DETECT), sheet=name) for kind, name in used.items() if kind != DEMAND
    }
    if DEMAND in used:
        taken["markets"] = replace(taken["markets"], demand_sheet=used[DEMAND])
    guessed = {kind: name for kind, name in used.items() if contents.is_guess(name) and kind not in sheets}
    return taken, list(prefixed(name_of(source), _notes(contents, used, guessed)))


def _notes(contents: Contents, used: Mapping[str, str], guessed: Mapping[str, str]) -> Iterator[str]:
    if guessed and len(contents.kinds) > 1:
        taken = together([f"{quoted(name)} for the {kind_in_words(kind)}" for kind, name in guessed.items()])
        yield f"Took {taken}. " + remedy("If that is wrong, choose the sheets", "sheet", "INPUT=NAME")
    unused = [name for name, seen in contents.glances.items() if seen.has_rows and name not in used.values()]
    if barred := [name for name in unused if contents.kinds[name]]:
        yield f"Not read, because it is given apart or this question has no use for it: {named(barred)}."
    if unknown := [name for name in unused if not contents.kinds[name]]:
        advice = remedy("To use one, choose what it holds", "sheet", "INPUT=NAME")
        yield f"Not read: {named(unknown)}. " + advice


def apart_from_markets(
    markets: Source, given: Mapping[str, Source], chosen: Mapping[str, Choices]
) -> dict[str, Choices]:
    """Where the markets' own file is named for sites too, they are on another sheet if one has places."""
    again = [
        name
        for name, source in given.items()
        if not isinstance(source, pd.DataFrame)
        and not isinstance(markets, pd.DataFrame)
        and source == markets
        if not LAYERS[name].is_area and chosen.get(name, DETECT).sheet is None
    ]
    if not again:
        return {}
    own = chosen.get("markets", DETECT)
    contents = contents_of(markets, {"markets": own.sheet} if own.sheet else {}, own)
    points = [name for name, seen in contents.glances.items() if seen.dimension == POINT]
    spare = [name for name in points if contents.kinds[name] is None and not contents.glances[name].named_for]
    spare = [name for name in spare if contents.glances[name].looks_like != "markets"]
    if len(spare) != len(points) - 1:  # the names or the columns tell
        return {}
    return {
        name: replace(chosen.get(name, DETECT), sheet=sheet)
        for name, sheet in zip(again, spare, strict=False)
    }
