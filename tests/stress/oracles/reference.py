"""The oracle for each model. Nothing in this folder imports locopt."""

from tests.stress.oracles import discrete, network
from tests.stress.oracles.two_stage import good_depots
from tests.stress.oracles.weber import good_plan


def reference(case):
    """The best plan that the oracles find among those that keep every limit exactly."""
    return {"Weber": good_plan, "TwoStage": good_depots}.get(case.model, optimum)(case)


def optimum(case, lenient=False):
    return (discrete if case.suppliers is None else network).optimum(case, lenient)
