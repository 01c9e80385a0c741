"""How good a plan is known to be, as a badge."""

from typing import Any

import streamlit as st

from locopt.plans.plan import Plan, Proof, proof_of

_BADGES: dict[Proof, tuple[Any, str]] = {
    Proof.OPTIMAL: ("green", "verified"),
    Proof.BOUNDED: ("blue", "check"),
    Proof.NONE: ("orange", "search"),
    Proof.EVALUATED: ("gray", "pan_tool"),
}
_MEANINGS = {
    Proof.OPTIMAL: "No better plan exists: a bound proves it, and the plan was rechecked.",
    Proof.BOUNDED: "A bound proves that no plan is better by more than this.",
    Proof.NONE: "The best of a wide search, rechecked. A better plan may exist.",
    Proof.EVALUATED: "The storages were given, not sought. Solve to find the best places.",
}


def verdict_badge(plan: Plan) -> None:
    proof = proof_of(plan)
    colour, icon = _BADGES[proof]
    st.badge(plan.verdict.capitalize(), icon=f":material/{icon}:", color=colour, help=_MEANINGS[proof])
