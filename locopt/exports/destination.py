"""Saving under a file name, whose extension picks the format, whole or not at all."""

import os
import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from locopt.common.wording import together
from locopt.errors import InputError
from locopt.plans.plan import Plan
from locopt.problem import Problem

T = TypeVar("T")

_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".geojson": "application/geo+json",
    ".gpkg": "application/geopackage+sqlite3",
    ".html": "text/html",
    ".json": "application/json",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}


@dataclass(frozen=True)
class Export(Generic[T]):
    """A file that a plan, a sweep, a study or a comparison can be saved as."""

    label: str
    file_name: str
    render: Callable[[T], bytes]
    obstacle: Callable[[Problem], str | None] = lambda _: None
    """Why nothing about a problem can be given in this form, if nothing can."""
    by_name: bool = False
    """Whether a path must contain its name, since the extension alone picks another."""
    gives_way: bool = False
    """Whether the extension does pick that other where there is an `obstacle`."""

    @property
    def suffix(self) -> str:
        return Path(self.file_name).suffix

    @property
    def mime(self) -> str:
        return _MEDIA_TYPES[self.suffix]

    def applies(self, plan: Plan) -> bool:
        return self.obstacle(plan.problem) is None


def export_for(exports: Sequence[Export[T]], path: Path, problem: Problem | None = None) -> Export[T]:
    """The one that a path asks for, or an `InputError` if that cannot be saved there."""
    suffixes = [export.suffix for export in exports if not export.by_name]
    refuse_other_suffix(path, suffixes, "Its extension picks the format. End it in")
    alike = [export for export in exports if export.suffix == path.suffix.lower()]
    named = [each for each in alike if each.by_name and Path(each.file_name).stem in path.stem.lower()]
    named = [each for each in named if not (each.gives_way and problem and each.obstacle(problem))]
    export = named[-1] if named else next(export for export in alike if not export.by_name)
    if problem is not None and (obstacle := export.obstacle(problem)):
        raise _refusal(path, obstacle)
    check_writable(path)
    return export


def refuse_other_suffix(path: Path, suffixes: Sequence[str], advice: str) -> None:
    if path.suffix.lower() not in suffixes:
        raise _refusal(path, f"{advice} {together(suffixes, 'or')}.")


def write_whole(path: Path, content: bytes) -> None:
    with _draft_of(path) as (draft, target):
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


def check_writable(path: Path) -> None:
    with _draft_of(path):
        pass


@contextmanager
def _draft_of(path: Path) -> Iterator[tuple[Path, Path]]:
    """An empty file in the target's own folder, where renaming is atomic, and the target."""
    try:
        target = Path(os.path.realpath(path.expanduser()))
        mode = _mode_for(target, path)
        draft = target.with_name(f".locopt-{secrets.token_hex(6)}.part")
        draft.touch(mode, exist_ok=False)
        try:
            yield draft, target
        finally:
            with suppress(OSError):
                draft.unlink()
    except PermissionError as error:
        advice = "Close the file if it is open, or choose another place."
        raise _refusal(path, f"Writing there is not allowed. {advice}") from error
    except OSError as error:
        raise _refusal(path, f"{error.strerror}. Choose another place.") from error


def _mode_for(target: Path, path: Path) -> int:
    """The permissions for the new file, so that a private one is not replaced by a public one."""
    if not target.parent.is_dir():
        raise _refusal(path, f"There is no folder {target.parent}. Create it, or choose another place.")
    if not target.exists():
        return 0o666
    if not target.is_file():
        raise _refusal(path, f"It is {'a folder' if target.is_dir() else 'not a file'}. Choose another name.")
    with target.open("r+b"):  # fails if it is read-only, or if Excel holds it open
        return target.stat().st_mode & 0o777


def _refusal(path: Path, reason: str) -> InputError:
    return InputError(f"{path} cannot be written. {reason}")
