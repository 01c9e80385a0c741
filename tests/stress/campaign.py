"""Many cases, on several cores, with each fault printed as it is found."""

import itertools
import multiprocessing
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor

import pandas as pd

from tests.stress.draw.families import FAMILIES, case_of, family_of
from tests.stress.trial import trial

_COLUMNS = [
    "cases",
    "proved",
    "gap",
    "evaluated",
    "refused",
    "unusable",
    "advice followed",
    "zones",
    "exports",
    "faulty",
    "CPU seconds",
]


def seeds_of(first, count, family=None):
    seeds = (seed for seed in itertools.count(first) if family in (None, family_of(seed)))
    return list(itertools.islice(seeds, count))


def _timed_trial(seed):
    began = time.process_time()
    faults, tally = trial(case_of(seed))
    tally["CPU seconds"] = time.process_time() - began
    return faults, tally


def _results(seeds, jobs):
    if jobs == 1:
        yield from map(_timed_trial, seeds)
        return
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(_timed_trial, seeds, chunksize=20)


def campaign(seeds, jobs):
    """The outcomes by family, and the seeds of each kind of fault."""
    tallies, kinds = defaultdict(Counter), defaultdict(list)
    for done, (seed, (faults, tally)) in enumerate(zip(seeds, _results(seeds, jobs), strict=True), 1):
        tallies[family_of(seed)].update(tally)
        for fault in faults:
            print(f"seed {seed} ({family_of(seed)}): {fault}", flush=True)
        for kind in {fault.partition(":")[0] for fault in faults}:
            kinds[kind].append(seed)
        if done % 5000 == 0:
            print(f"{done:,} of {len(seeds):,} cases done", flush=True)
    rows = {
        family: [tallies[family][column] for column in _COLUMNS] for family in FAMILIES if family in tallies
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=_COLUMNS)
    table.loc["all"] = table.sum()
    return table.round().astype(int), dict(kinds)
