"""Solving a linear Pyomo model with HiGHS, under a run's clock. Pyomo is slow to load: import this late."""

import math
from array import array
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, TypeVar

import numpy as np
from pyomo.core.expr import SumExpression
from pyomo.environ import Constraint, Objective, Var
from pyomo.repn import generate_standard_repn

from locopt.common.arrays import Floats
from locopt.common.budget import OutOfTimeError
from locopt.common.run import Run
from locopt.solvers.mip.highs import Outcome, solve_program
from locopt.solvers.mip.program import Program

T = TypeVar("T")


def solve_pyomo(model: Any, run: Run, stage: str) -> Outcome:
    """Leaves the best solution in the model's variables. The bound is on the objective as it is stated.

    Each variable is binary, or has finite bounds of zero or more. A solution on the way is reported as a
    function from a variable to its value.
    """
    (objective,) = model.component_data_objects(Objective)
    program, sign = Program(), int(objective.sense)
    try:
        variables, number, (lower, upper, whole) = _variables(model, run)
        cost, constant = _costs(objective.expr, number, run)
        units = np.where(upper > 0, upper, 1.0)  # so that every variable lies in 0..1
        cost *= units
        program.variables(sign * cost, lower / units, upper / units, whole=whole > 0)
        _add_constraints(program, model, number, units, run)
    except OutOfTimeError:
        return Outcome(None, -sign * math.inf, False)

    def watch(state: Outcome) -> None:
        bound = sign * state.bound + constant if math.isfinite(state.bound) else None
        if state.values is None:
            run.report(stage, None, bound)
        else:
            run.report(stage, float(cost @ state.values) + constant, bound, partial(reader, state.values))

    def reader(values: Floats) -> Callable[[Any], float]:
        return lambda variable: float(values[column := number[id(variable)]] * units[column])

    outcome = solve_program(program, run, watch=watch)
    if outcome.values is not None:
        for variable, value in zip(variables, (outcome.values * units).tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
    return outcome._replace(bound=sign * outcome.bound + constant)


def _in_time(items: Iterable[T], run: Run) -> Iterator[T]:
    """A model may have millions of each of its parts, and Pyomo takes microseconds over each."""
    for item in items:
        if run.expired():
            raise OutOfTimeError
        yield item


def _variables(model: Any, run: Run) -> tuple[list[Any], dict[int, int], Floats]:
    """The variables; their numbers by `id`; and rows of their lower and upper bounds and whether whole."""
    variables: list[Any] = []
    number, figures = {}, array("d")
    for variable in _in_time(model.component_data_objects(Var), run):
        number[id(variable)] = len(variables)
        variables.append(variable)
        figures.extend((*variable.bounds, variable.is_integer()))
    return variables, number, np.reshape(figures, (-1, 3)).T


def _costs(expression: Any, number: dict[int, int], run: Run) -> tuple[Floats, float]:
    """Each variable's coefficient, and the constant. A sum is read a term at a time."""
    cost, constant = np.zeros(len(number)), 0.0
    for term in _in_time(_terms(expression), run):
        stated = generate_standard_repn(term, quadratic=False)
        cost[[number[id(variable)] for variable in stated.linear_vars]] += stated.linear_coefs
        constant += stated.constant
    return cost, constant


def _terms(expression: Any) -> Iterator[Any]:
    if isinstance(expression, SumExpression):
        for term in expression.args:
            yield from _terms(term)
    else:
        yield expression


def _add_constraints(program: Program, model: Any, number: dict[int, int], units: Floats, run: Run) -> None:
    rows, columns, coefficients, least, most = [], [], [], [], []
    for row, constraint in enumerate(_in_time(model.component_data_objects(Constraint), run)):
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        stated = generate_standard_repn(body, quadratic=False)
        rows += [row] * len(stated.linear_vars)
        columns += [number[id(variable)] for variable in stated.linear_vars]
        coefficients += stated.linear_coefs
        least.append(-math.inf if lower is None else lower - stated.constant)
        most.append(math.inf if upper is None else upper - stated.constant)
    program.constraints(len(least), (rows, columns, coefficients * units[columns]), least=least, most=most)
