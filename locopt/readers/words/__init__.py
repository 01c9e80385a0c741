"""The words that planners head their columns with, name their sheets by, and write in cells.

The lists are data: a file for each language, with the groups that `en.toml` explains. To add a language, add
its file, and derive the gazetteer again for its names of countries.
"""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

from locopt.world.gazetteer.spelling import fold

_FOLDER = Path(__file__).parent
LANGUAGES = tuple(sorted(path.stem for path in _FOLDER.glob("*.toml")))
LONGEST_HEADING = 120

_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)")
_UNSPACED = re.compile("[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7a3]+")
_LONGEST_PHRASE = 4


@cache
def words(*groups: str) -> frozenset[str]:
    """The folded words and phrases of these groups, in every language."""
    return frozenset(fold(word) for group in groups for word in as_written().get(group, ()))


@cache
def as_written() -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for language in LANGUAGES:
        for group, listed in tomllib.loads((_FOLDER / f"{language}.toml").read_text("utf-8")).items():
            groups.setdefault(group, []).extend(filter(None, map(str.strip, listed.split(","))))
    return groups


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """For example ("tot", "pop", "90") for "TotPop90". Chinese, Japanese and Korean part at known words."""
    text = text[:LONGEST_HEADING]
    if not text.isascii() and _UNSPACED.search(text := unicodedata.normalize("NFKC", text)):
        text = _unspaced_words().sub(r" \g<0> ", text)
    return tuple(fold(_WORD_BREAK.sub(" ", text)).split())


@lru_cache(maxsize=4096)
def phrases_of(text: str) -> dict[str, range]:
    """Each run of a few words, and which of the text's words it takes up."""
    found = words_of(text)
    ends = ((start, start + size) for size in range(1, _LONGEST_PHRASE + 1) for start in range(len(found)))
    return {" ".join(found[start:end]): range(start, end) for start, end in ends if end <= len(found)}


def mentions(text: str, *groups: str) -> bool:
    return not words(*groups).isdisjoint(phrases_of(text))


def is_total(text: str) -> bool:
    """Whether a cell or a heading says "Total", "Total west" or the like."""
    found = words_of(text)
    return bool(found) and bool({found[0], found[-1], " ".join(found)} & words("total"))


@cache
def _unspaced_words() -> re.Pattern[str]:
    known = {word for listed in as_written().values() for word in listed if _UNSPACED.fullmatch(word)}
    return re.compile("|".join(sorted(known, key=lambda word: (-len(word), word))))
