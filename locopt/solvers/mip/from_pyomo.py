"""Solving a linear Pyomo model with HiGHS, under a run's clock."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from locopt.solvers.mip.highs import Outcome, solve_program
from locopt.solvers.mip.program import Program
from locopt.solvers.run import Run

_ROW_SIZE = 2.0**10  # each row's largest coefficient, so that HiGHS's tolerance is a billionth of it


def solve_pyomo(model: Any, run: Run, stage: str) -> Outcome:
    """Leaves the best solution in the model's variables. The bound is on the objective as it is stated."""
    from pyomo.environ import Objective, Var
    from pyomo.repn import generate_standard_repn

    variables = list(model.component_data_objects(Var))
    number = {id(variable): k for k, variable in enumerate(variables)}
    (objective,) = model.component_data_objects(Objective)
    stated, sign = generate_standard_repn(objective.expr), int(objective.sense)
    cost = np.zeros(len(variables))
    cost[[number[id(variable)] for variable in stated.linear_vars]] = stated.linear_coefs
    program = Program()
    lower, upper = np.array([variable.bounds for variable in variables], dtype=np.float64).T
    program.variables(sign * cost, lower, upper, whole=[variable.is_integer() for variable in variables])
    if not _add_constraints(program, model, lambda variable: number[id(variable)], run):
        return Outcome(None, -sign * math.inf, False)

    def watch(state: Outcome) -> None:
        best = None if state.values is None else cost @ state.values + stated.constant
        run.report(stage, best, sign * state.bound + stated.constant if math.isfinite(state.bound) else None)

    outcome = solve_program(program, run, watch=watch, options={"mip_feasibility_tolerance": 1e-8})
    if outcome.values is not None:
        for variable, value in zip(variables, outcome.values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
    return outcome._replace(bound=sign * outcome.bound + stated.constant)


def _add_constraints(program: Program, model: Any, number: Callable[[Any], int], run: Run) -> bool:
    """False if time ran out."""
    from pyomo.environ import Constraint
    from pyomo.repn import generate_standard_repn

    rows, columns, coefficients, least, most = [], [], [], [], []
    for row, constraint in enumerate(model.component_data_objects(Constraint)):
        if run.expired():
            return False
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        stated = generate_standard_repn(body, quadratic=False)
        largest = max(map(abs, stated.linear_coefs), default=1.0)
        scale = 1.0 if largest == 1 else _ROW_SIZE / 2.0 ** math.frexp(largest)[1]
        rows += [row] * len(stated.linear_vars)
        columns += [number(variable) for variable in stated.linear_vars]
        coefficients += [scale * coefficient for coefficient in stated.linear_coefs]
        least.append(-math.inf if lower is None else scale * (lower - stated.constant))
        most.append(math.inf if upper is None else scale * (upper - stated.constant))
    program.constraints(len(least), (rows, columns, coefficients), least=least, most=most)
    return True
