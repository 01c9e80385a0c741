"""The map as a picture on an A4 page, drawn without a browser."""

import io
import re
import threading
from typing import Literal

from locopt.errors import InputError
from locopt.exports.tables import NO_COORDINATES
from locopt.plans.plan import Plan

# matplotlib's settings and font cache are shared by all threads.
_ONE_AT_A_TIME = threading.Lock()
_PATH = re.compile(rb'<path d="[^"]*"')
_EXCESS = re.compile(rb"(?<=\.\d\d)\d+| ?\n")


def picture_bytes(plan: Plan, form: Literal["png", "pdf", "svg"], *, titled: bool = True) -> bytes:
    if not plan.problem.mapped:
        raise InputError(NO_COORDINATES)
    content = io.BytesIO()
    with _ONE_AT_A_TIME:
        from locopt.exports.picture.sheet import drawn, house_style

        with house_style():
            drawn(plan, titled=titled).savefig(content, format=form, dpi=200)
    return _PATH.sub(_shortened, content.getvalue()) if form == "svg" else content.getvalue()


def _shortened(path: re.Match[bytes]) -> bytes:
    """matplotlib writes millionths of a point, and a line of text for each vertex."""
    return _EXCESS.sub(b"", path[0])
