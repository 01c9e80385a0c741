"""The options that say where on the Earth storages may stand. They apply to files and to projects alike."""

import argparse
from dataclasses import replace

from locopt.cli.options import add_setting, read_settings
from locopt.common.messages import flag
from locopt.distances.base import Distances
from locopt.errors import InputError
from locopt.models.base import Model, uses
from locopt.problem import Problem
from locopt.problem.siting.rules import SITING
from locopt.problem.towns import TOWNS, with_towns


def add_siting_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where storages may stand")
    for setting in (*SITING, TOWNS):
        add_setting(group, setting)


def with_siting(
    problem: Problem, options: argparse.Namespace, kind: type[Model], network: Distances | None
) -> Problem:
    """`network` is one that the model cannot plan on, but whose roads a storage can be near."""
    if given := read_settings(options, SITING):
        problem = replace(problem, **given, roads=network)
    if (people := read_settings(options, [TOWNS]).get(TOWNS.name)) is None:
        return problem
    if not uses(kind, "candidates"):
        fault = f"The {kind.name} model places storages anywhere, so it does not use {flag(TOWNS.name)}."
        raise InputError(f"{fault} Leave it out, or choose a model with candidates.")
    return with_towns(problem, people)
