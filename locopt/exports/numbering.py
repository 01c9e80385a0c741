"""The numbers that storages carry in the picture and the report."""

import itertools
import re

from locopt.plan import Plan


def storage_numbers(plan: Plan) -> list[int]:
    """S3 is number 3. Storages with names of their own take the numbers that are left."""
    own: dict[int, int] = {}
    for row, name in enumerate(plan.storages["name"]):
        if re.fullmatch("S[1-9][0-9]{0,3}", name):
            own.setdefault(int(name[1:]), row)
    by_row = {row: number for number, row in own.items()}
    free = (number for number in itertools.count(1) if number not in own)
    return [by_row.get(row) or next(free) for row in range(len(plan.storages))]
