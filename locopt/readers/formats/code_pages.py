"""Which code page some bytes are in, by the headings that it gives and the letters of its words.

General detectors need more text than a short list of names gives them. But the right page makes known words
of the headings, and a wrong one soon mixes letters that no one language has.
"""

import re
from typing import NamedTuple

from locopt.readers.numbers import looks_numeric
from locopt.readers.words.headings import fields_named
from locopt.world.gazetteer.search import familiarity

_CYRILLIC = ("абвгґдеєжзиіїйклмнопрстуфхцчшщьюяёъыэў",)
_WESTERN = ("äöüß", "àâæçéèêëîïôœùûü", "áéíñóúü", "ãõáàâçéêíóôú", "àèéìòù", "åäöæøé", "áðéíóúýþæö")
_ALPHABETS = {
    "windows-1252": _WESTERN,
    "windows-1250": (
        *("áäčďéíĺľňóôŕšťúýž", "áčďéěíňóřšťúůýž", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
        "äöüß",
    ),
    "windows-1251": _CYRILLIC,
    "windows-1254": ("çğıöşüâîû",),
    "koi8-u": _CYRILLIC,
    "cp866": _CYRILLIC,
    "cp850": _WESTERN,
    "windows-1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
}
"""The letters beyond ASCII of each language that a page of one byte serves. Of equals, the first is taken."""
_EVERYDAY = {
    "cp949": ((0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE)),
    "gb18030": ((0xA1A1, 0xA3FE), (0xB0A1, 0xD7FE)),
    "cp932": ((0x8140, 0x8396), (0x889F, 0x9872)),
    "cp950": ((0xA140, 0xA2FE), (0xA440, 0xC67E)),
}
"""The signs and the commonest characters in the Korean, Chinese, Japanese and Taiwanese pages."""
_WORD = re.compile("[A-Za-z]*[^\0-\x7f][^\0-@\\[-`{-\x7f]*")
_SIGNS = "°º€£¥–—’‘“”„«»№²³´·\u00a0"
_BYTES_EXAMINED = 20_000
_WORDS_EXAMINED = 300
_LINES_FOR_HEADINGS = 5
_LEAST_FIT = 0.6  # below it, the text is in none of these code pages
_CLOSE_FIT = 0.25  # code pages this near the best are told apart by the names of towns


class Page(NamedTuple):
    name: str
    example: str
    is_sure: bool = False

    @property
    def is_east_asian(self) -> bool:
        return self.name in _EVERYDAY


def likeliest_page(data: bytes, first: int) -> Page:
    """For bytes that are no UTF-8 from `first` on."""
    top = b"\n".join(data[:_BYTES_EXAMINED].splitlines()[:_LINES_FOR_HEADINGS])
    start = max(data.rfind(b"\n", 0, first), data.rfind(b" ", 0, first), first - 200, 0)
    sample = data[start : start + _BYTES_EXAMINED]
    words = {page: _words(sample, page) for page in (*_ALPHABETS, *_EVERYDAY)}
    headings = {page: _known_headings(top, page) for page in words}
    fits = {page: _fit(found, page) for page, found in words.items()}
    while fits:
        most = max(headings[page] for page in fits)
        best = max(fit for page, fit in fits.items() if headings[page] == most)
        if best < _LEAST_FIT and not most:
            break
        close = [page for page, fit in fits.items() if headings[page] == most and fit >= best - _CLOSE_FIT]
        rivals = len({tuple(words[page]) for page in close}) > 1
        page = max(close, key=lambda page: (_familiarity(words[page]), fits[page])) if rivals else close[0]
        if _decodes(data, page):
            return Page(page, _example(words[page]), is_sure=most > 0 and not rivals and best >= _LEAST_FIT)
        del fits[page]
    return _detected(data, sample, fits)


def _detected(data: bytes, sample: bytes, fits: dict[str, float]) -> Page:
    import charset_normalizer

    guess = charset_normalizer.from_bytes(data[: 10 * _BYTES_EXAMINED]).best()
    usable = (page for page in sorted(fits, key=lambda page: -fits[page]) if _decodes(data, page))
    page = guess.encoding if guess else next(usable, "latin-1")
    return Page(page, _example(_words(sample, page)))


def _words(sample: bytes, page: str) -> list[str]:
    """Those with letters beyond ASCII."""
    return list(dict.fromkeys(_WORD.findall(sample.decode(page, "replace"))))[:_WORDS_EXAMINED]


def _known_headings(top: bytes, page: str) -> int:
    """In lines with no number. A lone letter proves nothing, nor does a heading that its ASCII words name."""
    rows = [re.split(r"[,;\t|]", line)[:200] for line in top.decode(page, "replace").split("\n")]
    cells = [cell.strip('" ') for row in rows if not any(map(looks_numeric, row)) for cell in row]
    spelt = [cell for cell in cells if any(len(word) > 1 and word.isalpha() for word in _WORD.findall(cell))]
    return sum(bool(fields_named([cell])) and not fields_named([_WORD.sub(" ", cell)]) for cell in spelt)


def _fit(words: list[str], page: str) -> float:
    """How well the words keep to one language's letters: from 0 to 1."""
    if not words:
        return 0.0
    if page in _EVERYDAY:
        runs = [run for word in words for run in re.findall("[^\0-\x7f]+", word)]
        usual = sum(_is_everyday(character, page) for run in runs if len(run) > 1 for character in run)
        return usual / sum(map(len, runs))
    # A word is Cyrillic throughout or not at all, and has no capital after a small letter. No Latin word
    # is all accents, or has ò (a misread ň) before a vowel.
    is_cyrillic = _ALPHABETS[page] is _CYRILLIC
    in_latin = r"[a-z]{2}[À-Þ](?![a-z])|(?i:[^\W\d_a-z]{4}|ò[aeiouy])"
    unheard_of = "[a-zA-Z]{2}|[а-яёіїє][А-ЯЁІЇЄ]" if is_cyrillic else in_latin
    letters = [set(re.sub(f"[a-z\u0307{_SIGNS}]", "", word.lower())) for word in words]
    plausible = [not own or not re.search(unheard_of, word) for word, own in zip(words, letters, strict=True)]
    spelled = [
        [ok and own <= set(abc) for ok, own in zip(plausible, letters, strict=True)]
        for abc in _ALPHABETS[page]
    ]
    in_one, in_any = max(map(sum, spelled)), sum(map(any, zip(*spelled, strict=True)))
    return (in_one + in_any) / (2 * len(words))


def _is_everyday(character: str, page: str) -> bool:
    code = int.from_bytes(character.encode(page, "replace"))
    is_extension = page in ("cp949", "gb18030") and code & 0xFF < 0xA1
    return not is_extension and any(first <= code <= last for first, last in _EVERYDAY[page])


def _familiarity(words: list[str]) -> float:
    """Tells "Trenčín" from "Trenèín", and "Genève" from "Genčve"."""
    return sum(map(familiarity, words)) / max(len(words), 1)


def _example(words: list[str]) -> str:
    """The early word that a wrong page would spoil the most."""
    return max(words[:20], key=lambda word: sum(not letter.isascii() for letter in word[:8]), default="")


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
