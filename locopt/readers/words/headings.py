"""What a heading says by itself: which field it names, and how surely."""

import re
from enum import IntEnum
from functools import cache, lru_cache
from itertools import pairwise, product
from typing import NamedTuple

from locopt.readers.sheet import is_unheaded
from locopt.readers.words import LONGEST_HEADING, phrases_of, words, words_of
from locopt.world.gazetteer.spelling import fold

SET_ASIDE = " (file)"
"""The ending of a user's column that is only carried along, and so names no field when it is read again."""

TIERS: dict[str, tuple[str, ...]] = {
    "name": ("name", "market site supplier subject", "body", "town", "place", "code"),
    "longitude": ("longitude", "longitude_short"),
    "latitude": ("latitude", "latitude_short"),
    "x": ("x", "east"),
    "y": ("y", "north"),
    "position": ("position", "geometry"),
    "town": ("town",),
    "country": ("country",),
    "state": ("state", "region"),
    "postcode": ("postcode",),
    "demand": ("demand", "amount", "population", "headcount", "load"),
    "fixed_cost": ("fixed_cost", "rent cost"),
    "capacity": ("capacity", "cap"),
    "min_load": ("min_load",),
    "handling": ("handling",),
    "option": ("option",),
    "may_close": ("may_close",),
    "closing_cost": ("closing_cost",),
    "unit_cost": ("unit_cost", "price cost"),
    "product": ("product", "article"),
    "existing": ("existing", "status"),
    "pinned": ("pinned",),
}
"""The groups of words that name each field, the surest first. Any other field is known by its own name."""

_LIMITS = {"capacity": "most", "min_load": "least"}
"""With one of these words an amount is a limit, as in "Max pallets"."""
_QUALIFIERS = """total most unit per period filler name amount origin destination market site supplier subject
    payer place town state country postcode"""
_NO_SIGN_OF_A_HEADER = {"handling", "option", "may_close", "closing_cost", "unit_cost", "product"}
"""Their words are as likely in a title or in a row of data, as in "Product 1"."""
_MOST_WORDS_IN_A_HEADER = 5
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


class Fit(IntEnum):
    WHOLE = 0
    WITH_UNIT = 1  # "Demand (t)"
    QUALIFIED = 2  # "Annual demand 2024", where the other words are known not to change the meaning
    LOOSE = 3  # "Demand for beer", and also "Demand planner"


class Likeness(NamedTuple):
    tier: int
    fit: Fit
    others: tuple[str, ...] = ()
    """The heading's other words, outside any brackets if it fits `WITH_UNIT`."""

    @property
    def order(self) -> tuple[int, Fit]:
        """The surest sorts first."""
        return self.tier, min(self.fit, Fit.QUALIFIED)

    @property
    def is_bare(self) -> bool:
        return self.fit <= Fit.WITH_UNIT

    @property
    def is_plain(self) -> bool:
        return self.fit < Fit.LOOSE


@lru_cache(maxsize=2**16)
def likeness(heading: str, field: str) -> Likeness | None:
    if heading.endswith(SET_ASIDE) or is_unheaded(heading):
        return None
    heading = heading[:LONGEST_HEADING]
    found, phrases = words_of(heading), phrases_of(heading)
    for tier, known in enumerate(_tiers(field)):
        if fold(heading) in known or " ".join(found) in known:
            return Likeness(tier, Fit.WHOLE)
        if " ".join(words_of(_BRACKETS.sub(" ", heading))) in known:
            return Likeness(tier, Fit.WITH_UNIT)
        spans = [span for phrase, span in phrases.items() if phrase in known and phrase not in words("alone")]
        if spans := [span for span in spans if not _is_part_of_another(span, heading)]:
            span = max(spans, key=len)
            others = (*found[: span.start], *found[span.stop :])
            fit = Fit.QUALIFIED if all(map(only_qualifies, others)) else Fit.LOOSE
            if fit == Fit.QUALIFIED or field != "name" or known != words("town"):
                return Likeness(tier, fit, others)
    return None


def fields_named(cells: list[str], *, plainly: bool = False) -> set[str]:
    """The fields that a row of cells would name, if it were the header."""
    short = [cell for cell in cells if cell and len(words_of(cell)) <= _MOST_WORDS_IN_A_HEADER]
    return {
        field
        for field in TIERS.keys() - _NO_SIGN_OF_A_HEADER
        for cell in short
        if (rank := likeness(cell, field)) and (rank.is_bare or not (plainly or field == "town"))
    }


def is_rate(heading: str) -> bool:
    """Whether its amounts are for one of something, as in "Cost per pallet" or "Rent, €/m²"."""
    harmless = words("period", "site", "place", "rent", "cost", "fixed_cost")
    pairs = pairwise(words_of(heading.replace("/", " per ")))
    return any(word in words("per") and after not in harmless for word, after in pairs)


def other_meanings(heading: str) -> list[str]:
    """Its words that make it something other than an amount: "date" in "Sales date", but not "per day"."""
    found = words_of(heading.replace("/", " per "))
    meant = [
        word
        for before, word in pairwise(("", *found))
        if word in words("other_meaning") and not (before in words("per") and word in words("period"))
    ]
    return meant + [word for word in found[1:][-1:] if word in words("order")]


@cache
def _tiers(field: str) -> list[frozenset[str]]:
    if field not in TIERS:
        return [frozenset([fold(field)])]
    tiers = [words(*groups.split()) for groups in TIERS[field]]
    if field in _LIMITS:
        pairs = list(product(words(_LIMITS[field]), words("amount")))
        tiers[0] = tiers[0].union(map(" ".join, pairs), (f"{amount} {most}" for most, amount in pairs))
    return tiers


@cache
def _phrases_of_fields() -> frozenset[str]:
    return words(*(group for tiers in TIERS.values() for groups in tiers for group in groups.split()))


def _is_part_of_another(span: range, heading: str) -> bool:
    """The longest known phrase decides: "Closing cost" is no other cost, and "State name" no name."""
    return any(
        len(longer) > len(span) and span.start in longer and span[-1] in longer
        for phrase, longer in phrases_of(heading).items()
        if phrase in _phrases_of_fields()
    )


def only_qualifies(word: str) -> bool:
    return word.isdigit() or word in _qualifying_words()


@cache
def _qualifying_words() -> frozenset[str]:
    return frozenset(word for phrase in words(*_QUALIFIERS.split()) for word in phrase.split())
