"""One case, put to locopt and judged. A fault is a line that begins with its kind."""

import traceback
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path

import locopt
from tests.stress.judges.advice import refusal_faults
from tests.stress.judges.claims import claim_faults
from tests.stress.judges.exports import export_faults
from tests.stress.judges.feasibility import Flows, site_faults
from tests.stress.judges.network import Network
from tests.stress.judges.stages import Stages
from tests.stress.judges.zones import zone_faults
from tests.stress.oracles.discrete import unusable
from tests.stress.oracles.reference import reference
from tests.stress.product import answer


def trial(case):
    """The faults, and a count of each outcome."""
    faults, tally = [], Counter(cases=1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", RuntimeWarning)
        try:
            faults.extend(_faults(case, tally))
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            faults.append(f"{type(error).__name__}: {error} ({_place(last.filename, last.lineno)})")
    faults += sorted({f"RuntimeWarning: {w.message} ({_place(w.filename, w.lineno)})" for w in caught})
    tally["faulty"] += bool(faults)
    return faults, tally


def _place(file, line):
    return f"{'/'.join(Path(file).parts[-3:])}:{line}"


def _faults(case, tally):
    asked = case.held() if case.evaluated else case
    try:
        found, reports = answer(case)
    except locopt.InputError:
        if not unusable(asked):
            raise
        tally["unusable"] += 1
        return
    if isinstance(found, locopt.NoPlanError):
        tally["refused"] += 1
        yield from refusal_faults(asked, found, reference(asked), tally)
        return
    if case.evaluated and case.model == "SetCover" and isinstance(found.model, locopt.MaxCover):
        if reference(asked).objective is not None:
            yield "false refusal: these storages cover every market"
        asked = replace(asked, model="MaxCover").under(p=len(asked.sites()))
    tally["evaluated" if case.evaluated else "proved" if found.status == "optimal" else "gap"] += 1
    yield from plan_faults(asked, found, reports)
    if case.zones and len(found.storages):
        tally["zones"] += 1
        yield from zone_faults(case, found)
    if case.export:
        tally["exports"] += 1
        yield from export_faults(case, found)


def plan_faults(case, plan, reports=()):
    if case.suppliers is None and (faults := list(site_faults(case, plan))):
        return faults
    flows = (Stages if case.model == "TwoStage" else Flows if case.suppliers is None else Network)(case, plan)
    return list(flows.faults()) or list(claim_faults(case, plan, reports, reference(case), flows.noise))
