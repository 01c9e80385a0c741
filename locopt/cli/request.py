"""The options that state a problem and a model, shared by every command that solves."""

import argparse
import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from locopt.cli.files import add_file_options, given_files, read_files
from locopt.cli.options import add_run_options, add_setting, given_settings, read_settings
from locopt.cli.siting import add_siting_options, with_siting
from locopt.common.messages import flag
from locopt.common.run import GAP, SEED, TIME_LIMIT
from locopt.common.settings import REQUIRED, Setting
from locopt.common.wording import some_of
from locopt.distances.base import Distances
from locopt.errors import InputError
from locopt.models import MODELS
from locopt.models.base import Model
from locopt.problem import Problem
from locopt.projects.archive import SUFFIX, read_archive
from locopt.projects.inputs import Inputs

_QUIET = logging.NullHandler()


@dataclass(frozen=True)
class Request:
    problem: Problem
    kind: type[Model]
    settings: dict[str, Any]
    time_limit: float
    seed: int
    network: Distances | None = None
    """To cost a freely placed plan on, once it is made."""
    gap: float = 0.0

    @property
    def run_options(self) -> dict[str, Any]:
        """The keywords that a solve, a sweep and a test of robustness all take."""
        return {"time_limit": self.time_limit, "seed": self.seed, "gap": self.gap}

    def model(self, **fallbacks: Any) -> Model:
        """The model, with `fallbacks` for those of its settings that were not given."""
        declared = self.kind.settings()
        settings = {name: value for name, value in fallbacks.items() if name in declared} | self.settings
        for name, setting in declared.items():
            if setting.default is REQUIRED and name not in settings:
                raise InputError(f"The {self.kind.name} model needs {flag(name)}. {setting.help}")
        return self.kind(**settings)


def add_request_options(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "models:\n" + "\n".join(f"  {name:14}{model.question}" for name, model in MODELS.items())
    parser.usage = f"%(prog)s MODEL MARKETS [options]\n       %(prog)s [MODEL] PROJECT{SUFFIX} [options]"
    parser.add_argument("model", metavar="MODEL", help="one of the models below")
    parser.add_argument("markets", metavar="MARKETS", nargs="?", help="a table or GIS file, or a project")
    group, costs = parser.add_argument_group("settings"), parser.add_argument_group("money")
    for name, setting in all_settings().items():
        users = [model.name for model in MODELS.values() if name in model.settings()]
        ending = "" if len(users) == len(MODELS) else f"[{', '.join(users)}]"
        add_setting(costs if setting.shared else group, setting, ending, as_text=True)
    add_siting_options(parser)
    add_file_options(parser)
    add_run_options(parser, "each solve", with_gap=True)


def read_request(options: argparse.Namespace) -> Request:
    name, source = options.model, options.markets
    if source is None and name.lower().endswith(SUFFIX):
        name, source = None, name
    if name is not None and name not in MODELS:
        raise InputError(f"There is no model named {name}. Choose one of {', '.join(MODELS)}.")
    if source is None:
        raise InputError(f"Name the file of markets after the model, as in: locopt solve {name} markets.csv")
    if source.lower().endswith(SUFFIX):
        saved, notes = _project_inputs(Path(source), name, options)
        inputs = replace(saved, model_name=name or saved.model_name)
        kind = MODELS[inputs.model_name]
        own, (given, doubts) = inputs.given, _settings(options, kind)
        settings = {key: value for key, value in own.items() if value is not None} | given
        if kind.name != saved.model_name:
            notes += _taken_over(kind, {key: value for key, value in settings.items() if key not in given})
        problem, network = inputs.problem, inputs.spare_network
    elif options.scenario is not None:
        raise InputError(f"--scenario needs a project file, whose name ends in {SUFFIX}.")
    else:
        inputs, kind, notes = Inputs(), MODELS[name], []
        settings, doubts = _settings(options, kind)
        problem, network = read_files(source, options, kind)
    problem = with_siting(problem, options, kind, network)
    if notes or doubts:
        problem = replace(problem, notes=[*problem.notes, *notes, *doubts])
    run = read_settings(options, (TIME_LIMIT, SEED, GAP))
    time_limit, seed = run.get("time_limit", inputs.time_limit), run.get("seed", inputs.seed)
    return Request(problem, kind, settings, time_limit, seed, network, run.get("gap", inputs.gap))


def all_settings() -> dict[str, Setting]:
    """Each name once, as the first model that has it declares it."""
    settings: dict[str, Setting] = {}
    for model in MODELS.values():
        settings |= {name: setting for name, setting in model.settings().items() if name not in settings}
    return settings


def _settings(options: argparse.Namespace, kind: type[Model]) -> tuple[dict[str, Any], list[str]]:
    declared = kind.settings()
    given = (name for name in all_settings() if getattr(options, name) is not None)
    if unknown := [flag(name) for name in given if name not in declared]:
        own = ", ".join(flag(name) for name, setting in declared.items() if not setting.shared)
        raise InputError(f"The {kind.name} model has no {' or '.join(unknown)}. Its own settings are {own}.")
    return given_settings(options, declared.values())


def _taken_over(kind: type[Model], settings: dict[str, Any]) -> list[str]:
    """A project may hold what the dashboard merely suggested, for a question that was only glanced at."""
    declared = kind.settings()
    words = [
        flag(name) if value is True else f"{flag(name)} {_as_typed(value)}"
        for name, value in settings.items()
        if value != declared[name].default and (kind.minimises_money or not declared[name].shared)
    ]
    return [f"Taken from the project's settings for {kind.name}: {' '.join(words)}."] if words else []


def _as_typed(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_as_typed, value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _project_inputs(path: Path, model: str | None, options: argparse.Namespace) -> tuple[Inputs, list[str]]:
    """The inputs as they were saved, and notes on what could not be opened."""
    if files := given_files(options):
        raise InputError(f"A project holds its own inputs, so {' and '.join(files)} cannot be used with one.")
    logging.getLogger("locopt.projects").addHandler(_QUIET)  # the cause is told, and needs no traceback here
    try:
        project = read_archive(path.read_bytes(), str(path))
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check its name.") from error
    inputs, losses = project.inputs, project.losses
    notes = [loss.sentence for loss in losses]
    if options.scenario is not None:
        if options.scenario not in project.scenarios:
            known = some_of(list(project.scenarios)) or "none"
            said = f"{path} has no scenario named {options.scenario}. It has {known}."
            raise InputError(" ".join([said, *notes]))
        kept = project.scenarios[options.scenario]
        inputs, losses = kept.inputs, kept.losses
    if missed := [loss.sentence for loss in losses if (model or inputs.model_name) in loss.models]:
        raise InputError(
            f"{path} cannot be solved as it was saved. {' '.join(missed)} Upgrade locopt if a newer one "
            "saved it. Or open it in the dashboard, check what is left, and download it again."
        )
    return inputs, notes
