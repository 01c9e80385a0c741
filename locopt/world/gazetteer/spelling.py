"""One spelling for names that people would call the same."""

import re
import unicodedata
from collections.abc import Sequence

_MARKS = re.compile("[\u0300-\u036f\u3099\u309a'’‘ʼʻ`´]")
_GAPS = re.compile(r"[^\w\n]+")
# Unicode does not decompose these letters into a base and a mark.
_PLAIN = {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th", "ґ": "г"}


def fold(name: str) -> str:
    """The name in lower case, with no accents, and one space for any punctuation."""
    return fold_lines(name.replace("\n", " "))


def spelt_like(name: str, names: Sequence[str]) -> list[str]:
    """The name itself if it is among the names, or else those that fold to the same."""
    return [name] if name in names else [other for other in names if fold(other) == fold(name)]


def town_key(name: str) -> str:
    """The folded name without its spaces, since "Kot Putli" is "Kotputli"."""
    return fold(name).replace(" ", "")


def fold_lines(names: str) -> str:
    """Fold every line of a text at once, which is far quicker than one by one."""
    text = _MARKS.sub("", unicodedata.normalize("NFKD", names.replace("´", "")).casefold())
    for letter, plain in _PLAIN.items():
        text = text.replace(letter, plain)
    return _GAPS.sub(" ", text.replace("_", " ")).replace(" \n", "\n").replace("\n ", "\n").strip(" ")
