"""Towns by name, whatever the case, accents and punctuation."""

import difflib
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import chain, pairwise

import numpy as np

from locopt.common.arrays import Ints
from locopt.world.gazetteer.spelling import fold, fold_lines, town_key
from locopt.world.gazetteer.store import Town, member, towns

_LEAST_SIMILARITY = 0.7
_NAMESAKE_SHARE = 0.1
_LATIN = re.compile("[A-Za-zÀ-ſ]")


@dataclass(frozen=True)
class Match:
    town: Town
    is_main_name: bool
    """False for a name in another language, or a former one."""


def find_towns(names: Iterable[str]) -> dict[str, list[Match]]:
    """For each name, the towns that bear it, largest first."""
    keys = {name: town_key(name) for name in names}
    found: dict[str, list[Match]] = {key: [] for key in keys.values() if key}
    known, main, others, (hashes, bearers) = towns(), _main_names(), _other_names(), _by_hash()
    wanted = np.fromiter(map(hash, found), np.int64, len(found))
    spans = np.searchsorted(hashes, wanted).tolist(), np.searchsorted(hashes, wanted, "right").tolist()
    for (key, matches), first, end in zip(found.items(), *spans, strict=True):
        for index in sorted(set(bearers[first:end].tolist())):
            if main[index] == key:
                matches.append(Match(known.town(index), is_main_name=True))
            if key in others[index].split("\t"):
                matches.append(Match(known.town(index), is_main_name=False))
    for matches in found.values():
        matches.sort(key=lambda match: -match.town.population)
    return {name: found.get(key, []) for name, key in keys.items()}


def similar_towns(name: str, *, country: str | None = None, count: int = 5) -> list[Town]:
    """Towns that a misspelt name may mean, the most alike first. The first letter is taken to be right."""
    key, known, names = town_key(name), towns(), _main_names()
    regions = [place for place, region in enumerate(known.regions) if region[:2] == (country or region[:2])]
    pool = np.flatnonzero(np.isin(known.region, regions))
    largest_last = pool[np.argsort(known.population[pool])].tolist()
    by_name = {names[index]: index for index in largest_last if names[index][:1] == key[:1]}
    alike = difflib.get_close_matches(key, by_name, count, cutoff=_LEAST_SIMILARITY)
    return [known.town(by_name[name]) for name in alike]


@cache
def has_namesake(town: Town) -> bool:
    """Whether its country has another town of its name, and large enough to be mistaken for it."""
    known = towns()
    starts = [
        found.end() for found in re.finditer(b"\n%s(?=\n)" % re.escape(town.name.encode()), known.names)
    ]
    others = map(known.town, np.searchsorted(known.name_ends, starts))
    rivals = (other for other in others if other != town and other.country == town.country)
    return any(other.population >= _NAMESAKE_SHARE * town.population for other in rivals)


def familiarity(word: str) -> float:
    """How much a word's letters look like those in towns' names: 2 for a word of one, otherwise 0 to 1."""
    if not _LATIN.search(word):
        key = town_key(word)
        pairs = [key[start : start + 2] for start in range(len(key) - 1)]
        return sum(pair in _pairs_beyond_latin() for pair in pairs) / max(len(pairs), 1)
    if word.lower() in _accented_words():
        return 2
    trigrams = _accented_trigrams(word.lower())
    return sum(trigram in _known_trigrams() for trigram in trigrams) / max(len(trigrams), 1)


def country_code(name: str) -> str | None:
    """The ISO code for a country's code or name, in any of the languages that columns are recognised in."""
    return _codes("countries").get(fold(name))


def state_code(name: str) -> str | None:
    """The postal code for the code or name of a state of the USA."""
    return _codes("states").get(fold(name))


@cache
def _main_names() -> list[str]:
    return fold_lines(towns().names.decode()).replace(" ", "").split("\n")[:-1]


@cache
def _other_names() -> list[str]:
    return member("other_names.txt").decode().split("\n")[:-1]


@cache
def _by_hash() -> tuple[Ints, Ints]:
    """The hashes of all names in order, and the town of each. A dict would take several times the memory."""
    main, others = _main_names(), _other_names()
    counts = [1] * len(main) + [line.count("\t") + 1 for line in others]
    hashes = np.fromiter(map(hash, chain(main, "\t".join(others).split("\t"))), np.int64, sum(counts))
    order = np.argsort(hashes)
    return hashes[order], np.repeat(np.tile(np.arange(len(main)), 2), counts)[order]


@cache
def _accented_words() -> frozenset[str]:
    words = towns().names.decode().lower().replace("-", " ").split()
    return frozenset(word for word in words if not word.isascii())


@cache
def _pairs_beyond_latin() -> frozenset[str]:
    """The pairs of letters in the names that are Cyrillic, Chinese, Japanese or Korean."""
    text = " ".join(re.findall("[^\0-\x7f]+", member("other_names.txt").decode()))
    return frozenset(map("".join, pairwise(text)))


@cache
def _known_trigrams() -> frozenset[str]:
    return frozenset(trigram for word in _accented_words() for trigram in _accented_trigrams(word))


def _accented_trigrams(word: str) -> list[str]:
    padded = f" {word} "
    return [trigram for start in range(len(word)) if not (trigram := padded[start : start + 3]).isascii()]


@cache
def _codes(kind: str) -> dict[str, str]:
    return dict(json.loads(member(f"{kind}.json")))
