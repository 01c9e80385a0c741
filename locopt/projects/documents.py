"""Inputs and results as JSON documents that name their tables by digest. See docs/projects.md."""

import dataclasses
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd

from locopt.distances.base import Distances
from locopt.distances.straight import Straight
from locopt.errors import InputError
from locopt.input_layers import AREAS, NOUNS, WITH_DEMAND
from locopt.models import MODELS
from locopt.plan import Plan
from locopt.projects.inputs import Inputs
from locopt.projects.parts import Fetch, packed, unpacked_distances, unpacked_table
from locopt.projects.project import Result

VERSION = 1

Document = dict[str, Any]
Parts = dict[str, bytes]

_PLAN_TABLES = ("storages", "flows", "candidates", "trunk")
_PLAN_FIGURES = ("objective", "bound", "seconds", "evaluated")


def inputs_document(inputs: Inputs, parts: Parts) -> Document:
    """The parts that the document names are added to `parts`."""
    return {
        "geographic": inputs.geographic,
        "tables": {layer: _add(table, parts) for layer, table in inputs.tables.items()},
        "notes": dict(inputs.notes),
        "straight": dataclasses.asdict(inputs.straight),
        "routes": _add(inputs.routes, parts),
        "model": inputs.model_name,
        # Defaults are written out, so that a release with other defaults asks the same question.
        "settings": {**inputs.settings, inputs.model_name: inputs.values},
        "time_limit": inputs.time_limit,
        "seed": inputs.seed,
        "example": inputs.example,
    }


def read_inputs(document: Document, fetch: Fetch) -> Inputs:
    tables = {layer: unpacked_table(digest, fetch) for layer, digest in document["tables"].items()}
    for layer, table in tables.items():
        wanted = {"name", *(["geometry"] if layer in AREAS else "xy"), *["demand"] * (layer in WITH_DEMAND)}
        if layer not in NOUNS or not wanted <= set(table):
            raise ValueError(f"the table of {layer} lacks a column")
    if document["model"] not in MODELS:
        raise ValueError(f"there is no model named {document['model']}")
    return Inputs(
        geographic=bool(document["geographic"]),
        tables=tables,
        notes={layer: tuple(map(str, notes)) for layer, notes in document["notes"].items()},
        straight=Straight(**document["straight"]),
        routes=document["routes"] and unpacked_distances(document["routes"], fetch),
        model_name=document["model"],
        settings={model: _read_settings(model, values) for model, values in document["settings"].items()},
        time_limit=float(document["time_limit"]),
        seed=int(document["seed"]),
        example=document["example"],
    )


def result_document(result: Result, parts: Parts) -> Document:
    plan = result.plan
    return {
        "inputs": inputs_document(result.inputs, parts),
        "model": plan.model.name,
        "settings": dataclasses.asdict(plan.model),
        **{name: _add(getattr(plan, name), parts) for name in _PLAN_TABLES},
        **{name: getattr(plan, name) for name in _PLAN_FIGURES},
        "warnings": plan.warnings,
        "costs": dict(plan.costs),
        "yardsticks": dict(result.yardsticks),
    }


def read_result(document: Document, fetch: Fetch) -> Result:
    inputs = read_inputs(document["inputs"], fetch)
    plan = Plan(
        inputs.problem,
        MODELS[document["model"]](**document["settings"]),
        **{name: document[name] and unpacked_table(document[name], fetch) for name in _PLAN_TABLES},
        objective=float(document["objective"]),
        bound=None if document["bound"] is None else float(document["bound"]),
        seconds=float(document["seconds"]),
        evaluated=bool(document["evaluated"]),
        warnings=tuple(map(str, document["warnings"])),
        costs=_figures(document["costs"]),
    )
    for rows, table in (("market_row", inputs.problem.markets), ("storage_row", plan.storages)):
        if not plan.flows[rows].between(0, len(table) - 1).all():
            raise ValueError("a plan's flows do not match its tables")
    return Result(inputs, plan, _figures(document["yardsticks"]))


def refuse_newer(version: int, name: str) -> None:
    if version > VERSION:
        raise InputError(
            f"{name} was saved by a newer locopt (format {version}; this one reads up to {VERSION}). "
            "Upgrade locopt to open it. Nothing was changed."
        )


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    """Whatever goes wrong in reading stored work becomes one clear refusal."""
    try:
        yield
    except Exception as error:
        why = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(
            f"{name} is damaged, or is not a locopt project ({why}). Use another copy. Nothing was changed."
        ) from error


def _add(thing: pd.DataFrame | Distances | None, parts: Parts) -> str | None:
    if thing is None:
        return None
    digest, parts[digest] = packed(thing)
    return digest


def _read_settings(model: str, values: Mapping[str, Any]) -> dict[str, Any]:
    declared = MODELS[model].settings()
    return {
        name: value if value is None else declared[name].checked(name, value)
        for name, value in values.items()
    }


def _figures(stored: Mapping[str, Any]) -> dict[str, float]:
    return {name: float(value) for name, value in stored.items()}
