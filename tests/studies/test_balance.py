import threading
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from locopt import InputError, Problem, Weber
from locopt.studies import study_balance
from locopt.studies.program import Program, Stopped
from tests.studies.cases import places, scattered

# Each pair of markets is best served from anywhere between them: 2 × 10 × 10.
PAIRS = Problem(places((0, 0, 10), (0, 10, 10), (100, 0, 10), (100, 10, 10)), geographic=False)


@pytest.fixture(scope="module")
def study():
    return study_balance(PAIRS, Weber(p=2, capacity=50), iterations=40)


def test_every_variant_goes_to_both_solvers_and_is_held_against_the_optimum(study):
    table = study.table
    assert table["variant"].unique().tolist() == [
        "Exactly balanced",
        "1% spare",
        "Equalities",
        "Equalities less storage 1",
        "Equalities less storage 2",
    ]
    assert table["solver"].tolist() == ["SLSQP", "trust-constr"] * 5
    solved = table[table["outcome"] == "best cost"]
    assert "Equalities less storage 1" in solved["variant"].tolist()
    assert solved["cost"].tolist() == pytest.approx([200] * len(solved), rel=1e-4)
    assert solved["error"].tolist() == pytest.approx((solved["cost"] / 200 - 1).tolist(), abs=1e-9)
    assert f"{len(solved)} of 10 runs reached the best cost" in study.conclusion
    assert "were scaled to add up to the demand" in study.notes[-1]


def test_a_solver_that_runs_out_of_iterations_has_failed():
    study = study_balance(PAIRS, Weber(p=2), iterations=1, drop_markets=True)
    assert set(study.table["outcome"]) == {"failed"}
    assert study.table["variant"].iloc[-1] == "Equalities less market 4"
    assert study.conclusion.startswith("SLSQP failed however the balance was stated (9 of 9 runs)")


def test_each_variant_is_saved_with_its_own_constraints(study, tmp_path):
    study.save(tmp_path / "b.nl")
    sizes = {path.name: path.read_text().splitlines()[1].split()[:5] for path in tmp_path.iterdir()}
    assert sizes == {  # variables, constraints, objectives, ranges, equalities
        "b-exactly-balanced.nl": ["12", "6", "1", "0", "4"],
        "b-1-spare.nl": ["12", "6", "1", "0", "4"],
        "b-equalities.nl": ["12", "6", "1", "0", "6"],
        "b-equalities-less-storage-1.nl": ["12", "5", "1", "0", "5"],
        "b-equalities-less-storage-2.nl": ["12", "5", "1", "0", "5"],
    }
    assert [study.models[name].fits[0].ub for name in ("Exactly balanced", "1% spare")] == [20, 20.2]


@settings(max_examples=12)
@given(st.integers(0, 1000), st.booleans(), st.booleans())
def test_scipy_gets_pyomos_objective_and_its_true_gradient(seed, geographic, squared):
    program = Program(scattered(seed, 5, geographic), Weber(p=2, capacity=1000, squared=squared))
    point = program.start(seed, 1)
    assert program.cost(point) == pytest.approx(pyo.value(program.formulation(point).cost), rel=1e-9)
    slopes = approx_fprime(point, lambda at: program.objective(at)[0], 1e-7)
    assert program.objective(point)[1] == pytest.approx(slopes, abs=1e-4)


def test_a_dropped_constraint_still_counts_as_broken():
    program = Program(PAIRS, Weber(p=2, capacity=20), equalities=True, dropped=2)
    assert program.violation(np.array([0, 0, 0, 0, 0.75, 1, 0, 0, 0, 0, 1, 1])) == 0.25


@pytest.mark.parametrize("solver", ["SLSQP", "trust-constr"])
def test_a_stop_reaches_into_the_solver(solver):
    program, stop = Program(PAIRS, Weber(p=2, capacity=20)), threading.Event()
    stop.set()
    with pytest.raises(Stopped):
        program.minimise(solver, program.start(0, 1), 100, stop)


@pytest.mark.parametrize(
    ("problem", "model", "words"),
    [
        (PAIRS, Weber(), "two or more storages"),
        (PAIRS, Weber(p=2, capacity=(0, 40)), "capacity of zero"),
        (replace(PAIRS, forbidden=[shapely.box(0, 0, 1, 1)]), Weber(p=2), "cannot state forbidden areas"),
        (scattered(0, 200), Weber(p=5), "1,010 variables.* into 98 at most"),
    ],
)
def test_what_the_program_cannot_state_or_solve_is_refused(problem, model, words):
    with pytest.raises(InputError, match=words):
        study_balance(problem, model)
