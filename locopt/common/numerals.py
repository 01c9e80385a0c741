"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5, 1'234.5, € 1 200 or 12 t.

The file reader applies these patterns to whole columns. The functions here apply them to what is typed or
pasted, so that a number means the same wherever it is written.
"""

import math
import re
from collections.abc import Collection

OTHER_MARK = {".": ",", ",": "."}
GAP = "[ \u00a0\u202f\u2009'’]"
INVISIBLE = " \t\r\n\u00a0\u202f\u2009\u3000\u200b\u200e\u200f"
_NARROWED = str.maketrans("０１２３４５６７８９．，－＋", "0123456789.,-+")
_NO_CENTS = re.compile(r"(?<=[0-9][.,])[-–—]{1,2}(?![0-9])")
_SPELLINGS = """€ EUR; $ US$ USD; £ GBP; ₽ руб р RUB; ₴ грн UAH; ₺ TL TRY; ₩ 원 KRW; ₹ Rs INR; CHF Fr; R$ BRL;
    ¥ ￥ \\ 元 円 CNY RMB JPY; Rp IDR; Kč CZK; zł PLN; kg KG Kg кг; lb lbs; t т ton tons tonnes;
    pallet pallets; m3 m³; m2 m²"""
SAME_UNIT = {each: alike.split()[0] for alike in _SPELLINGS.split(";") for each in alike.split()}
"""One spelling for all those of a unit. Japanese code pages have a backslash for the yen."""
_SIGNS = "(?:R|US|AU|A|CA|C|NZ|HK|NT|S|MX)?\\$|[€£₴¥￥₹₽₺₩₪₫₱₦฿%％\\\\]"
_CODES = """EUR USD GBP CHF CZK PLN UAH RUB TRY BRL IDR INR CNY RMB JPY KRW CAD AUD NZD MXN ZAR SEK NOK DKK
    HUF RON SGD AED"""
_CURRENCIES = "Kč zł грн руб р Rs Rp RM TL kr Ft lei Fr 元 円 원"
_MEASURES = """kg KG Kg кг lbs lb pcs ks szt шт m3 m³ m2 m² tonnes tons ton pallets pallet units t т
    吨 件 톤"""
_UNIT = "|".join([_SIGNS, *f"{_CODES} {_CURRENCIES} {_MEASURES}".split()])
MONEY = "|".join([_SIGNS.replace("%％", ""), *f"{_CODES} {_CURRENCIES}".split()])
WITH_UNIT = f"^(?:Rs\\.|Rp\\.|Fr\\.|kr\\.|{_UNIT}){GAP}*|{GAP}*(?:{_UNIT})\\.?$"


def _pattern(decimal: str) -> str:
    mark, group = re.escape(decimal), re.escape(OTHER_MARK[decimal])
    grouped = f"[1-9][0-9]{{0,2}}(?:(?:{group}[0-9]{{3}})+|(?:{GAP}[0-9]{{3}})+)"
    lakhs = f"[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}"
    whole = f"(?:[0-9]+|{grouped}|{lakhs})"
    return f"[-+−–]?(?:{whole}(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[eE][-+]?[0-9]+)?"


WRITTEN_WITH = {mark: _pattern(mark) for mark in OTHER_MARK}
"""For each decimal mark, the pattern of a number."""


def in_digits(text: str) -> str:
    """With the wide digits of East Asian keyboards narrowed, and "300,-" as "300,00"."""
    return _NO_CENTS.sub("00", text.translate(_NARROWED))


def literal(text: str, mark: str = ".") -> str | None:
    """The number as Python writes it, or None. `mark` is the decimal mark where either would fit."""
    return _literal(text, mark) or _literal(text, OTHER_MARK[mark])


def read_number(text: str, mark: str = ".") -> float | None:
    """The finite number that the text holds, or None."""
    value = float(literal(text, mark) or "nan")
    return value if math.isfinite(value) else None


def read_argument(text: str) -> float | None:
    """As `read_number`, and also what a script may write: inf, 1_000, or a whole number of any length."""
    for kind in (int, float):
        try:
            return kind(literal(text) or text)
        except ValueError:
            continue
    return None


def proved_mark(texts: Collection[str]) -> str | None:
    """The decimal mark of numbers that were written together, if they show it: 12,5 settles 1.500."""
    proved = [
        mark
        for mark, other in OTHER_MARK.items()
        if any(_literal(text, mark) and not _literal(text, other) for text in texts)
    ]
    return proved[0] if len(proved) == 1 else None


def unit_of(text: str) -> str:
    """The currency or unit that is written with a number, if any."""
    return "".join(re.sub(GAP, "", unit) for unit in re.findall(WITH_UNIT, text.strip(INVISIBLE)))


def remark(text: str) -> str | None:
    """What to tell a person whose number, such as 1,500, is another with the other decimal mark."""
    taken, other = read_number(text, "."), read_number(text, ",")
    if taken == other:
        return None
    return f'"{text.strip()}" was read as {taken:.15g}. If it means {other:.15g}, write that.'


def split_by_comma(text: str, *, whole: bool = False) -> tuple[str, float] | None:
    """The first number in a list or a range that its own comma splits in two, such as 40,5; and its value."""
    for piece in re.split(r";|,\s|\.\.", text):
        value = read_number(piece)
        if "," in piece.strip(", ") and value is not None and (value.is_integer() or not whole):
            return piece.strip(), value
    return None


def _literal(text: str, mark: str) -> str | None:
    bare = re.sub(WITH_UNIT, "", in_digits(text).strip(INVISIBLE))
    if not re.fullmatch(WRITTEN_WITH[mark], bare):
        return None
    digits = re.sub(f"{GAP}|{re.escape(OTHER_MARK[mark])}", "", bare)
    return re.sub("[−–]", "-", digits.replace(mark, "."))
