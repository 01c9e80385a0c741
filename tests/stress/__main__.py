"""A seeded differential campaign: locopt's public interface against oracles that share no code with it.

A case depends on its seed alone. `--first SEED --cases 1` runs it again and prints its inputs.
"""

import argparse
import os
import sys
import tempfile

from tests.stress.draw.families import FAMILIES, case_of


def main(arguments=None):
    from tests.stress.campaign import campaign, seeds_of

    parser = argparse.ArgumentParser(prog="python -m tests.stress", description=__doc__)
    parser.add_argument("--cases", type=int, default=50_000, metavar="N")
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, metavar="J")
    parser.add_argument("--family", choices=FAMILIES, help="pass over the seeds of the other families")
    options = parser.parse_args(arguments)
    if options.cases < 1 or options.jobs < 1:
        parser.error("--cases and --jobs must be 1 or more")
    seeds = seeds_of(options.first, options.cases, options.family)
    if len(seeds) == 1:
        print(case_of(seeds[0]))
    table, kinds = campaign(seeds, min(options.jobs, len(seeds)))
    print(table.to_string())
    for kind, faulty in sorted(kinds.items()):
        print(f"{kind}: {len(faulty):,} of the cases, such as seeds {faulty[:8]}")
    return 1 if kinds else 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["LOCOPT_HOME"] = home
        for pool in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # each job has one core
            os.environ.setdefault(pool, "1")
        sys.exit(main())
