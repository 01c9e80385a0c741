"""The interface of whichever locopt is imported, as facts about each thing that a script or a link may name.

Run as a script, it prints the record. It uses public names only, so that it works on every release.
A fact that begins with NEEDS is asked of the caller. Every other is offered to the caller.
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import os
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import pandas as pd
import streamlit
from streamlit.testing.v1 import AppTest

import locopt
import locopt.studies
from locopt.cli import main

NEEDS = "needs "
Record = dict[str, list[str]]
Entries = Iterator[tuple[str, Iterable[str]]]

_ROWS = "A,17.1,48.1,40\nB,18.7,49.2,10\nC,20.3,49.0,10\nD,21.2,48.7,20\n"
_FILES = {
    "markets.csv": "name,lon,lat,demand\n" + _ROWS,
    "sites.csv": "name,lon,lat,fixed cost,capacity,min load,existing\n"
    "P,17.2,48.2,100,80,1,yes\nQ,21.0,48.8,100,80,1,no\nR,19.0,49.0,100,80,1,no\n",
    "today.csv": "name,lon,lat\nOld,18.7,49.2\n",
    "plants.csv": "name,lon,lat,demand\nMill,19.0,48.5,50\nPort,17.5,48.0,30\n",
    "park.csv": 'wkt\n"POLYGON ((17 48, 17.15 48, 17.15 48.15, 17 48.15, 17 48))"\n',
    "land.csv": 'wkt\n"POLYGON ((16 47, 22 47, 22 50, 16 50, 16 47))"\n',
    "farms.csv": 'wkt,supply\n"POLYGON ((18 48, 19 48, 19 49, 18 49, 18 48))",80\n',
    "roads.csv": 'wkt\n"LINESTRING (17.1 48.1, 18.7 49.2, 20.3 49.0, 21.2 48.7)"\n',
}
_COMMANDS = [
    "solve weber markets.csv -p 2 --existing today.csv --capacity 60 --network roads.csv",
    "solve p-median markets.csv -p 2",
    "solve fixed-charge markets.csv --candidates sites.csv --handling 1",
    "solve p-center markets.csv -p 2",
    "solve max-cover markets.csv -p 1 --radius 100",
    "solve set-cover markets.csv --radius 100",
    "solve two-stage markets.csv -p 1 --plants plants.csv",
    "evaluate p-median markets.csv --existing today.csv",
    "sweep p-median markets.csv -p 1..2",
    "sweep p-median markets.csv -p 2 --capacity 50..60..10",
    "sweep fixed-charge markets.csv --fixed-cost 10,1000",
    "sweep set-cover markets.csv --radius 50,100",
    "sweep p-median markets.csv -p 2 --vary-demand 10 --trials 2",
    "sweep weber markets.csv -p 1 --vary-demand 10 --trials 2",
    "study starts markets.csv -p 2 --starts 1",
    "study balance markets.csv -p 2 --iterations 2",
    "study bounds markets.csv --fixed-costs 1000 --shares 100 --run-limit 60",
    "study rounding markets.csv -p 2 -q 10 --offered 4",
    "study rectangle markets.csv --forbidden park.csv",
    "solve p-median absent.csv -p 2",
    "solve p-median markets.csv -p 1 --max-distance 1",
]
_JSON_TYPES = {bool: "a boolean", str: "text", int: "a number", float: "a number"}
_PATIENCE = 600  # seconds: the first solve of each model compiles it


def record(part: Callable[[], Entries]) -> Record:
    """One of the PARTS, recorded in a scratch folder that holds the sample files."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, contextlib.chdir(folder):
        for name, text in _FILES.items():
            Path(name).write_text(text, encoding="utf-8")
        return {name: sorted(set(facts)) for name, facts in part()}


def library() -> Entries:
    for module in (locopt, locopt.studies):
        for name in module.__all__:
            yield from described(f"{module.__name__}.{name}", getattr(module, name))


def described(name: str, thing: Any) -> Entries:
    """A function; or a class, and each of its methods."""
    if not inspect.isclass(thing):
        yield name, _parameters(thing)
        return
    members = {key: value for key, value in inspect.getmembers(thing) if not key.startswith("_")}
    methods = {key: value for key, value in members.items() if _is_python_function(value)}
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    values = [
        key for key, value in members.items() if not callable(value) and not inspect.isgetsetdescriptor(value)
    ]
    facts = [f"has {key}" for key in fields + values if not key.startswith("_")]
    facts += [f"derives from {base.__name__}" for base in thing.__mro__[1:-1] if _is_public(base)]
    facts += _parameters(thing) if _is_python_function(thing.__init__) else []
    facts += ["works in a with block"] if hasattr(thing, "__enter__") else []
    if "settings" in methods:
        facts.append(f"is named {thing.name}")
        facts += [
            f"{key} may be {word}" for key, setting in thing.settings().items() for word in setting.choices
        ]
    yield name, facts
    for key, method in methods.items():
        yield f"{name}.{key}", _parameters(method)


def _is_python_function(value: Any) -> bool:
    return inspect.isfunction(value) or inspect.ismethod(value)


def _is_public(base: type) -> bool:
    return base.__name__ in locopt.__all__ or base.__module__.startswith(("builtins", "concurrent"))


def _parameters(function: Callable[..., Any]) -> list[str]:
    facts = []
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, each in enumerate(parameters, 1):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            facts.append(f"takes any {each.kind.description} arguments")
            continue
        if each.kind is not each.KEYWORD_ONLY:
            facts.append(f"takes {each.name} as argument {position}")
        if each.kind is not each.POSITIONAL_ONLY:
            facts.append(f"takes {each.name} by name")
        if each.default is each.empty:
            facts.append(NEEDS + each.name)
        else:
            facts.append(f"{each.name} defaults to {_default(function, each)}")
    return facts


def _default(function: Any, parameter: inspect.Parameter) -> str:
    """A dataclass is shown by how it differs from a plain one, so that it may gain fields."""
    value = parameter.default
    if repr(value) == "<factory>":
        value = function.__dataclass_fields__[parameter.name].default_factory()
    if not dataclasses.is_dataclass(value):
        return repr(value)
    plain = vars(type(value)())
    changed = [f"{key}={own!r}" for key, own in vars(value).items() if own != plain[key]]
    return f"{type(value).__name__}({', '.join(changed)})"


def tables() -> Entries:
    """The columns of what the library returns and saves, and the classes that only its results lead to."""
    read = locopt.read_problem
    plain, sited = read("markets.csv"), read("markets.csv", candidates="sites.csv")
    fenced = read("markets.csv", forbidden="park.csv", region="land.csv")
    cases = [
        (fenced, locopt.Weber(p=2, capacity=60)),
        (sited, locopt.FixedCharge(handling=1)),
        (plain, locopt.MaxCover(p=1, radius=100)),
        (read("farms.csv", plants="plants.csv", spread=True), locopt.TwoStage(p=1, grid=10)),
    ]
    for problem, model in cases:
        plan = locopt.solve(problem, model, time_limit=_PATIENCE)
        yield f"{model.name} problem", _columns(vars(problem))
        yield f"{model.name} plan", _columns(vars(plan))
        yield f"{model.name} layers", _columns(locopt.layers(plan))
        locopt.save(plan, "plan.xlsx")
        yield f"{model.name} workbook", _columns(pd.read_excel("plan.xlsx", None, engine="calamine"))
    swept = locopt.sweep(plain, locopt.FixedCharge(handling=1), "fixed_cost", [10, 1000])
    tested = locopt.robustness(swept.plans[10], trials=1)
    study = locopt.studies.study_starts(plain, locopt.Weber(p=1), starts=1)
    yield "sweep", _columns({"table": swept.table})
    yield "robustness", _columns({"table": tested.table, "sites": tested.sites})
    yield from described("a sweep's point", type(swept.points[0]))
    yield from described("a trial", type(tested.trials[0]))
    yield from described("a study's chart", type(study.chart))


def _columns(named: dict[str, Any]) -> list[str]:
    frames = {name: table for name, table in named.items() if isinstance(table, pd.DataFrame)}
    return [f"{name} has {column}" for name, table in frames.items() if name[0] != "_" for column in table]


def options() -> Entries:
    for command in _subcommands(_parser("--help")):  # only the command that is named gets its options
        yield from parser_entries(f"locopt {command}", _subcommands(_parser(command))[command])
    yield "locopt", (fact for action in _parser("--help")._actions for fact in _option(action))


def _parser(word: str) -> argparse.ArgumentParser:
    stub = mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit)
    with stub as parse_args, contextlib.suppress(SystemExit):
        main([word])
    return parse_args.call_args.args[0]


def _subcommands(parser: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    return next((dict(action.choices) for action in parser._actions if action.nargs == argparse.PARSER), {})


def parser_entries(name: str, parser: argparse.ArgumentParser) -> Entries:
    facts = [fact for action in parser._actions for fact in _option(action)]
    positional = [action.metavar for action in parser._actions if not action.option_strings]
    yield name, facts + [f"takes {word} as argument {place}" for place, word in enumerate(positional, 1)]
    for command, below in _subcommands(parser).items():
        yield from parser_entries(f"{name} {command}", below)


def _option(action: argparse.Action) -> Iterator[str]:
    """Where a default is applied after parsing, or choices are checked then, the help states them."""
    about, choices = action.help or "", list(action.choices or ())
    if "|" in str(action.metavar):
        choices += str(action.metavar).split("|")
    if listed := re.search(r"is one of ([^;]+)", about):
        choices += listed[1].split(", ")
    stated = [word for word in re.findall(r"[Dd]efault (\w+)", about) if word.isdigit() or word in choices]
    for flag in action.option_strings or [action.metavar]:
        yield f"{flag} is a switch" if action.nargs == 0 else f"{flag} takes a value"
        yield from (f"{flag} may be {choice}" for choice in choices)
        if action.default is not argparse.SUPPRESS:
            yield f"{flag} defaults to {action.default or 'nothing'}"
        yield from (f"{flag} is said to default to {word}" for word in stated)
        if isinstance(action, argparse._AppendAction):
            yield f"{flag} may be repeated"
        if action.required:
            yield f"{NEEDS}{flag}"


def outputs() -> Entries:
    for command in _COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()):
            status = main([*command.split(), "--time-limit", str(_PATIENCE), "--json"])
        keys = json_keys(json.loads(printed.getvalue())) if status == 0 else ()
        yield f"locopt {command} --json", [f"ends with status {status}", *keys]


def json_keys(value: Any, path: str = "") -> Iterator[str]:
    """Each key by its path, and the type of its value unless that is null."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"has {path}.{key}"
            yield from json_keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from json_keys(inner, f"{path}[]")
    elif value is not None:
        yield f"{path} is {_JSON_TYPES[type(value)]}"


def pages() -> Entries:
    """The pages that the dashboard declares, and what it takes from their addresses."""
    app = AppTest.from_file(Path(locopt.__file__).parents[1] / "app.py", default_timeout=_PATIENCE)
    with mock.patch.object(streamlit, "navigation", wraps=streamlit.navigation) as navigation:
        app.switch_page("pages/projects.py").run()
    addresses = [f"serves /{page.url_path}" for page in navigation.call_args.args[0]]
    yield "dashboard", addresses + [f"keeps ?{name}=" for name in app.query_params]
    app.query_params["tab"] = "Robustness"
    app.switch_page("pages/sweep.py").run()
    yield "/sweep?tab=Robustness", [f"opens {tab.label}" for tab in app.tabs if tab.children]


PARTS = {part.__name__: part for part in (library, tables, options, outputs, pages)}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ["LOCOPT_HOME"] = home
        print(json.dumps({name: record(part) for name, part in PARTS.items()}, indent=1))
