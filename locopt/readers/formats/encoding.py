"""Bytes to text. Unicode announces itself; a code page has to be recognised by its words."""

import codecs
import re
import unicodedata

from locopt.common.messages import remedy
from locopt.readers.choices import Choices
from locopt.readers.formats.code_pages import likeliest_page
from locopt.readers.report import Report, quoted

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, choices: Choices, report: Report) -> str:
    encoding = choices.encoding or _announced(data) or detect(data, report)
    report.encoding = encoding
    try:
        text = data.decode(encoding)
    except LookupError as error:
        question = remedy(f"The encoding {quoted(encoding)} is not known. Choose another", "encoding", "NAME")
        raise report.ask("encoding", question) from error
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        advice = remedy("Save the file as UTF-8, or choose its encoding", "encoding", "NAME")
        raise report.ask("encoding", f"Line {line} is not {encoding} text. " + advice) from error
    # Files joined end to end carry byte-order marks in the middle, and old programs end theirs with Ctrl-Z.
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a\0"))


def detect(data: bytes, report: Report) -> str:
    """UTF-8 if the bytes can be; otherwise the likeliest code page, with a note unless it is sure."""
    try:
        data.decode("utf-8")
        return "utf-8"
    except UnicodeDecodeError as error:
        first = error.start
    if re.search(b"[\x01-\x08]", data[:1_000]) or data.startswith(b"%PDF"):
        return "latin-1"  # Not text, which the caller will see.
    page = likeliest_page(data, first)
    # The two bytes of a Chinese or Korean character are often a letter of UTF-8 too.
    if not page.is_east_asian and _is_mostly_utf8(data):
        return "utf-8"
    if not page.is_sure:
        report.note(
            f"The text was read as {page.name}, which gives {quoted(page.example)}. "
            + remedy("If that looks wrong, choose another encoding", "encoding", "NAME"),
            doubt="encoding",
        )
    return page.name


def _announced(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding=["']((?!(?i:utf))[\w-]+)""", data):
        return declared[1].decode()
    # In UTF-16, every digit and separator has a zero byte on the same side.
    even, odd = data[:2_000:2].count(0), data[1:2_000:2].count(0)
    fewer, more = sorted((even, odd))
    if len(data) % 2 == 0 and more > min(len(data), 2_000) / 10 and fewer <= more / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """Damaged UTF-8 must be refused: as a code page, all its sound letters would turn to nonsense."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - damaged > damaged
