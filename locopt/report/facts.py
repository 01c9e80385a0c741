"""A plan as JSON, with what is known of it beyond itself."""

from typing import Any

from locopt.analysis.today import today
from locopt.analysis.worth import known_worth
from locopt.plans.plan import Plan, is_priced


def as_json(plan: Plan) -> dict[str, Any]:
    """With `today` where it is priced, and `worth` where that has been worked out."""
    further: dict[str, Any] = {"today": today(plan) if is_priced(plan) else None, "worth": known_worth(plan)}
    return plan.to_dict() | {name: found.to_dict() for name, found in further.items() if found is not None}
