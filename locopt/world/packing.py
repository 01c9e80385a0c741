"""Bundled files: zips with one member a column, so that a reader unpacks only what it needs."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from locopt.common.arrays import Ints


def read_member(file: Path, name: str) -> bytes:
    with zipfile.ZipFile(file) as archive:
        return archive.read(name)


def write_members(file: Path, quick: Mapping[str, bytes], small: Mapping[str, bytes]) -> None:
    """Deflate unpacks quickly and LZMA packs tightly. Members are undated, so reruns give one file."""
    with zipfile.ZipFile(file, "w") as archive:
        for members, method in ((quick, zipfile.ZIP_DEFLATED), (small, zipfile.ZIP_LZMA)):
            for name, content in members.items():
                archive.writestr(zipfile.ZipInfo(name), content, method, compresslevel=9)


def packed(integers: ArrayLike) -> bytes:
    """Integers of 32 bits, with their bytes of each rank side by side, which packs far better."""
    file = io.BytesIO()
    np.save(file, np.ascontiguousarray(np.array(integers, "<i4").reshape(-1, 1).view(np.uint8).T))
    return file.getvalue()


def unpacked(content: bytes) -> Ints:
    return np.stack(np.load(io.BytesIO(content)), axis=1).view("<i4").ravel().astype(np.int64)


def packed_steps(integers: ArrayLike) -> bytes:
    """Integers that change slowly, as steps in zigzag code (0, −1, 1, −2 …), whose high bytes are zero."""
    steps = np.diff(np.asarray(integers), prepend=0).astype(np.int64)
    return packed((steps << 1) ^ (steps >> 63))


def unpacked_steps(content: bytes) -> Ints:
    codes = unpacked(content)
    integers: Ints = ((codes >> 1) ^ -(codes & 1)).cumsum()
    return integers
