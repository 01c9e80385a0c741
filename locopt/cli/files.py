"""The options that name input files and say how to read them."""

import argparse
import sys
from dataclasses import replace
from typing import Any

from locopt.cli.numbers import number, whole_number
from locopt.common.messages import flag
from locopt.distances.base import Distances
from locopt.distances.straight import Straight
from locopt.distances.vehicles import VEHICLES
from locopt.errors import InputError
from locopt.models.base import Model, uses
from locopt.problem import Problem
from locopt.problem.layers import LAYERS, Layer, layers_beside_demand
from locopt.readers.account import accounts
from locopt.readers.choices import DETECT, TRIP_FIELDS, Choices, fields
from locopt.readers.files import file_names
from locopt.readers.network import read_network
from locopt.readers.positions.towns import typed_position
from locopt.readers.problem import read_problem
from locopt.readers.report import collecting
from locopt.readers.workbook import DEMAND

_SWITCH = {"action": "store_const", "const": True}
_DISTANCES: dict[str, dict[str, Any]] = {
    "distances": {"metavar": "FILE", "help": "your own matrix, wide or long"},
    "network": {
        "metavar": "FILE",
        "help": "an OpenStreetMap extract, an edge table or a line layer; or main-roads, which are built in",
    },
    "travel": {"choices": ["road", "rail"], "help": "the ways of an extract to use; default road"},
    "measure": {"choices": ["distance", "time"], "help": "what to minimise on a network; default distance"},
    "vehicle": {"choices": list(VEHICLES), "help": "whose access rules and speeds apply; default car"},
    "detour": {"metavar": "X", "type": number, "help": "multiply straight lines by this"},
    "unit": {"metavar": "NAME", "help": "km or miles; or whatever a matrix or an edge table is in"},
}
_READING: dict[str, dict[str, Any]] = {
    "explain": _SWITCH | {"help": "print each column's role, and each row used or why not"},
    "all_sheets": _SWITCH | {"help": "take every sheet or layer of MARKETS for what it is"},
    "sum_rows": _SWITCH | {"help": "sum a customer's order lines into one market, by product"},
    "demand_column": {"metavar": "NAME"},
    "column": {"metavar": "FIELD=NAME", "action": "append"},
    "sheet": {
        "metavar": "NAME",
        "action": "append",
        "help": "or INPUT=NAME, as in candidates=Sites or demand=Orders",
    },
    "country": {"metavar": "NAME", "help": "of the towns and postcodes in rows that name none"},
    "place": {"metavar": "TOWN=LAT,LON", "action": "append", "help": "where a town or a postcode is"},
    "no_route": {"metavar": "X", "type": number, "help": "a matrix's stand-in for no route, such as 9999"},
    "crs": {"metavar": "CODE", "help": "such as EPSG:25830, or planar"},
    "swap_coordinates": _SWITCH,
    "decimal": {"choices": [".", ","], "metavar": "MARK"},
    "encoding": {"metavar": "NAME"},
    "separator": {"metavar": "MARK"},
    "header_row": {"metavar": "N", "type": whole_number},
    "skip_bad_rows": _SWITCH | {"help": "go on without rows that cannot be used"},
}


def add_file_options(parser: argparse.ArgumentParser) -> None:
    layers = {layer.name: {"metavar": "FILE", "help": _about(layer)} for layer in layers_beside_demand()}
    column = (
        f"FIELD is one of {', '.join(fields() + TRIP_FIELDS)}; for another file, as in "
        "candidates.capacity=Size; no NAME means no such column"
    )
    reading = _READING | {"column": _READING["column"] | {"help": column}}
    groups = {
        "other inputs": layers,
        "distances": _DISTANCES,
        "reading": reading,
    }
    for title, declared in groups.items():
        group = parser.add_argument_group(title)
        for name, details in declared.items():
            group.add_argument(flag(name), **details)


def _about(layer: Layer) -> str:
    names = ", ".join(column.name for column in layer.file_columns)
    return f"{layer.about}; columns {names}" if names else layer.about


def given_files(options: argparse.Namespace) -> list[str]:
    names = (*(layer.name for layer in layers_beside_demand()), *_DISTANCES, *_READING)
    return [flag(name) for name in names if getattr(options, name) is not None]


def read_files(
    markets: str, options: argparse.Namespace, kind: type[Model]
) -> tuple[Problem, Distances | None]:
    """The problem; and the network to cost the plan on afterwards, for a model that cannot plan on one."""
    with collecting() as reports:
        try:
            return _read_files(markets, options, kind)
        finally:
            print(accounts(reports) if options.explain else "", end="", file=sys.stderr)


def _read_files(
    markets: str, options: argparse.Namespace, kind: type[Model]
) -> tuple[Problem, Distances | None]:
    files = {layer.name: getattr(options, layer.name) for layer in layers_beside_demand()}
    for name, file in (files | {"distances": options.distances}).items():
        if file is not None and not (uses(kind, name) if name in LAYERS else name in kind.inputs):
            raise InputError(
                f"The {kind.name} model does not use {flag(name)}. Leave it out, or choose another model."
            )
    choices = _choices(options)
    if options.all_sheets:
        unused = [name for name in files if not uses(kind, name)]
        unused += [] if "distances" in kind.inputs else ["distances"]
        choices |= {name: replace(choices.get(name, DETECT), sheet="") for name in unused}
    measuring = {name: getattr(options, name) for name in _DISTANCES if name != "detour"}
    afterwards = None
    if options.network is not None and "distances" not in kind.inputs:
        ways = {
            name: value for name in ("travel", "measure", "unit", "vehicle") if (value := measuring[name])
        }
        afterwards = read_network(options.network, **ways, choices=choices.get("network", DETECT))
        measuring = {"unit": "miles" if options.unit == "miles" else None}
    if options.detour is not None:
        if measuring.get("network") or measuring.get("distances"):
            raise InputError("--detour is for straight lines. Leave it out with --network or --distances.")
        straight = Straight(detour=options.detour, unit=measuring["unit"] or "km")
        measuring |= {"distances": straight, "unit": None}
    ways = {"spread": "districts" in kind.inputs, "all_sheets": bool(options.all_sheets)}
    return read_problem(markets, **files, **measuring, **ways, choices=choices), afterwards


def _choices(options: argparse.Namespace) -> dict[str, Choices]:
    plain = (
        "crs",
        "swap_coordinates",
        "decimal",
        "encoding",
        "separator",
        "header_row",
        "country",
        "sum_rows",
    )
    of_markets = {name: value for name in plain if (value := getattr(options, name)) is not None}
    chosen: dict[str, dict[str, Any]] = {
        "markets": of_markets | {"towns": dict(map(_place, options.place or ()))}
    }
    if options.no_route is not None:
        chosen["distances" if options.network is None else "network"] = {"no_route": options.no_route}
    demand = [] if options.demand_column is None else [f"demand={options.demand_column}"]
    for text in (*(options.column or ()), *demand):
        target, equals, column = text.partition("=")
        layer, _, field = target.rpartition(".")
        if not layer and field in TRIP_FIELDS:
            layer = "distances" if options.network is None else "network"
        if not equals or field not in (*fields(), *TRIP_FIELDS) or layer not in ("", *file_names()):
            raise InputError(f"--column takes FIELD=NAME, not {text}. The fields are {', '.join(fields())}.")
        chosen.setdefault(layer or "markets", {}).setdefault("columns", {})[field] = column
    for text in options.sheet or ():
        layer, _, sheet = text.partition("=")
        if layer == DEMAND and sheet:
            chosen["markets"]["demand_sheet"] = sheet
            continue
        layer, sheet = (layer, sheet) if sheet and layer in file_names() else ("markets", text)
        chosen.setdefault(layer, {})["sheet"] = sheet
    skip = bool(options.skip_bad_rows)
    return {layer: Choices(**made, skip_bad_rows=skip) for layer, made in chosen.items()}


def _place(text: str) -> tuple[str, tuple[float, float]]:
    town, _, where = text.rpartition("=")
    if not town or (position := typed_position(where)) is None:
        raise InputError(
            f'--place takes a town and its latitude and longitude, as in "Lehota=48.32,17.98", not {text}.'
        )
    return town, position
