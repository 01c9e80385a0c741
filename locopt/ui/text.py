"""Users' text on a page. Streamlit reads most strings as Markdown, so each one passes through here."""

import re

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
_OPTION = re.compile(r" \(-{1,2}[a-z][^()]*\)")
# Streamlit makes links, arrows and icons of these even when they are escaped. An invisible joiner stops it.
_STILL_SPECIAL = re.compile(r"(?<=[:@])(?=[\w/+-])(?<!\d:)|(?<=www)(?=\.)|(?<=[<>-])(?=[->=])|(?<=~)(?==)")


def plain(text: object) -> str:
    """Markdown that shows exactly this text."""
    joined = _STILL_SPECIAL.sub("\u2060", str(text))
    return _PUNCTUATION.sub(r"\\\1", joined).replace("\n", "  \n")


def message(error: object) -> str:
    """An error or a warning as Markdown, without its mentions of command-line options."""
    return plain(_OPTION.sub("", str(error)))
