"""Open an extract, and go through its nodes, ways or relations."""

import bz2
import gzip
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import osmium


def opened(content: Path | bytes, form: str) -> Any:
    if form.startswith("pbf."):  # osmium unpacks only text
        data = content if isinstance(content, bytes) else content.read_bytes()
        content, form = (gzip if form == "pbf.gz" else bz2).decompress(data), "pbf"
    if isinstance(content, Path) and not _osmium_can_name(content.resolve()):
        content = content.read_bytes()
    if isinstance(content, bytes):
        return osmium.io.FileBuffer(content, form)
    # Osmium would fetch a relative path that begins like a web address.
    return osmium.io.File(str(content.resolve()), form)


def _osmium_can_name(path: Path) -> bool:
    """It hands the system a path as UTF-8, which Windows reads in a code page of its own."""
    return str(path).isascii() or (sys.platform != "win32" and str(path).isprintable())


def objects(file: Any, kind: Any, *handlers: Any) -> Iterator[Any]:
    with osmium.io.Reader(file, kind) as reader:
        yield from osmium.OsmFileIterator(reader, *handlers)
