"""The report: one HTML file for a meeting, on screen or on paper."""

import base64

import numpy as np
import pandas as pd
from markupsafe import Markup

from locopt.analysis import service
from locopt.common.wording import counted, figure
from locopt.exports import money, tables
from locopt.exports.page import html_page, html_table, render
from locopt.exports.picture import picture_bytes
from locopt.exports.picture.view import round_length
from locopt.plans.plan import Plan, is_priced, legs_of
from locopt.report import summary
from locopt.report.money import money_sentences, statement_in_words

_WORST_SERVED = 10


def report_html(plan: Plan) -> str:
    problem = plan.problem
    objective, *others = summary.key_figures(plan)
    figures = [objective, *money.money_figures(plan), *others]
    sections: dict[str, str] = {
        "": render("figures.html", figures=figures, said=money_sentences(plan), plan=plan)
    }
    if problem.mapped:
        sections["Map"] = _map(plan)
    if is_priced(plan):
        sections["Costs"] = html_table(statement_in_words(plan), numbers_from=1)
        sections["Costs by storage"] = html_table(money.by_storage(plan))
    if (sites := money.worth(plan)) is not None:
        sections["What each new site is worth"] = html_table(sites)
    sections["Storages"] = html_table(_storages(plan))
    if plan.inbound is not None:
        inbound = legs_of(plan)["inbound"].listed.drop(columns=[] if problem.products else "product")
        sections["From suppliers to storages"] = html_table(_with_unit(inbound, plan))
    if plan.trunk is not None:
        sections["From storages to plants"] = html_table(_with_unit(legs_of(plan)["trunk"].listed, plan))
    if problem.districts is None:
        sections["Service"] = _service(plan)
        worst = service.worst_served(plan, _WORST_SERVED)
        sections["Worst-served markets"] = html_table(_with_unit(worst, plan))
    if plan.uncovered.any():
        missed = problem.markets.loc[plan.uncovered, ["name", "demand"]]
        largest_first = missed.sort_values("demand", ascending=False).rename(columns={"name": "market"})
        sections["Markets not covered"] = html_table(largest_first, most=_WORST_SERVED)
    sections["Settings"] = render("settings.html", settings=summary.settings(plan))
    sections["Assignments"] = html_table(tables.assignments(plan))
    served = counted(len(problem.markets), "market" if problem.districts is None else "supplying area")
    title = f"{counted(len(plan.storages), 'storage')} for {served}"
    return html_page(title, sections, subtitle=plan.model.question)


def _map(plan: Plan) -> Markup:
    """The interactive map for the screen, and the picture for paper and for viewers that run no scripts."""
    from locopt.maps.pages import map_html

    picture = base64.b64encode(picture_bytes(plan, "png", titled=False)).decode()
    return render("map.html", page=str(map_html(plan, caption=False)), picture=picture)


def _storages(plan: Plan) -> pd.DataFrame:
    table = tables.storages(plan)
    if not table["existing"].any():
        del table["existing"]
    if {"near", "place"} <= set(plan.storages):  # the place says the same, and more
        table = table.drop(columns="near", errors="ignore")
    numbers = range(1, len(table) + 1)  # as on both maps
    if plan.problem.mapped and list(table["name"]) != [f"S{number}" for number in numbers]:
        table.insert(0, "no.", numbers)
    return table


def _with_unit(table: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    return table.rename(columns={"distance": tables.with_unit("distance", plan.problem)})


def _service(plan: Plan) -> Markup:
    """The share of demand by distance, as a curve in percentages of the chart, beside its bands."""
    curve, longest = service.share_by_distance(plan), plan.longest_trip or 1.0
    step = round_length(longest / 3)
    end = step * np.ceil(longest / step)
    x = np.concatenate([[0], np.repeat(curve["distance"] / end, 2), [1]]) * 100
    y = 100 - np.concatenate([[0, 0], np.repeat(curve["share"], 2)]) * 100
    return render(
        "service.html",
        curve=" ".join(f"{across:.2f},{down:.2f}" for across, down in zip(x, y, strict=True)),
        ticks={100 * k * step / end: figure(k * step) for k in range(round(end / step) + 1)},
        unit=plan.problem.unit,
        bands=html_table(service.bands(plan)),
    )
