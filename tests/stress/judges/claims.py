"""Whether a plan's proof and its bounds are true."""

from tests.stress.judges.feasibility import DIGITS
from tests.stress.oracles.reference import optimum

PROOF_GAP = 1e-6


def claim_faults(case, plan, reports, reference, noise):
    sense = -1 if case.model == "MaxCover" else 1

    def worse(figure, than, share):
        return not sense * (figure - than) <= share * max(abs(figure), abs(than)) + noise

    if (best := reference.objective) is not None:
        if plan.status == "optimal" and worse(plan.objective, best, PROOF_GAP + DIGITS):
            yield f"false proof: {plan.objective!r} is proved optimal, but {best!r} exists"
        elif plan.bound is not None and worse(plan.bound, best, DIGITS):
            yield f"false bound: {plan.bound!r}, but {best!r} exists"
        elif false := [r for r in reports if r.bound is not None and worse(r.bound, best, DIGITS)]:
            yield f"false bound in a report: {false[0]}, but {best!r} exists"
        if (
            case.evaluated
            and not case.settings.get("single_source")
            and worse(plan.objective, best, PROOF_GAP)
        ):
            yield f"dear flows: evaluated at {plan.objective!r}, but {best!r} exists"
    if reference.complete and (best is None or worse(best, plan.objective, PROOF_GAP)):
        # The plan must then owe its lead to the band around the limits. If not, the oracle is wrong.
        best, complete = optimum(case, lenient=True)
        if complete and (best is None or worse(best, plan.objective, PROOF_GAP)):
            yield f"too good: {plan.objective!r}, but the oracle's best is {best!r}"
