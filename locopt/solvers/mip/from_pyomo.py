"""Solving a linear Pyomo model with HiGHS, under a run's clock."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from locopt.arrays import Floats
from locopt.solvers.mip.highs import Outcome, solve_program
from locopt.solvers.mip.program import Program
from locopt.solvers.run import Run


def solve_pyomo(model: Any, run: Run, stage: str) -> Outcome:
    """Leaves the best solution in the model's variables. The bound is on the objective as it is stated.

    Each variable is binary, or has finite bounds of zero or more.
    """
    from pyomo.environ import Objective, Var
    from pyomo.repn import generate_standard_repn

    variables = list(model.component_data_objects(Var))
    number = {id(variable): k for k, variable in enumerate(variables)}
    (objective,) = model.component_data_objects(Objective)
    stated, sign = generate_standard_repn(objective.expr), int(objective.sense)
    cost = np.zeros(len(variables))
    cost[[number[id(variable)] for variable in stated.linear_vars]] = stated.linear_coefs
    lower, upper = np.array([variable.bounds for variable in variables], dtype=np.float64).T
    units = np.where(upper > 0, upper, 1.0)  # so that every variable lies in 0..1
    program, cost, whole = Program(), cost * units, [variable.is_integer() for variable in variables]
    program.variables(sign * cost, lower / units, upper / units, whole=whole)
    if not _add_constraints(program, model, lambda variable: number[id(variable)], units, run):
        return Outcome(None, -sign * math.inf, False)

    def watch(state: Outcome) -> None:
        best = None if state.values is None else cost @ state.values + stated.constant
        run.report(stage, best, sign * state.bound + stated.constant if math.isfinite(state.bound) else None)

    outcome = solve_program(program, run, watch=watch)
    if outcome.values is not None:
        for variable, value in zip(variables, (outcome.values * units).tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
    return outcome._replace(bound=sign * outcome.bound + stated.constant)


def _add_constraints(
    program: Program, model: Any, number: Callable[[Any], int], units: Floats, run: Run
) -> bool:
    """False if time ran out."""
    from pyomo.environ import Constraint
    from pyomo.repn import generate_standard_repn

    rows, columns, coefficients, least, most = [], [], [], [], []
    for row, constraint in enumerate(model.component_data_objects(Constraint)):
        if run.expired():
            return False
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        stated = generate_standard_repn(body, quadratic=False)
        rows += [row] * len(stated.linear_vars)
        columns += [number(variable) for variable in stated.linear_vars]
        coefficients += stated.linear_coefs
        least.append(-math.inf if lower is None else lower - stated.constant)
        most.append(math.inf if upper is None else upper - stated.constant)
    program.constraints(len(least), (rows, columns, coefficients * units[columns]), least=least, most=most)
    return True
