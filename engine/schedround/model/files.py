"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from schedround.model.errors import InputError

Target = str | os.PathLike[str]


def check_writable(path: Target) -> None:
    """Refuse a path that `write_bytes` could not write, leaving no trace."""
    with _beside(path):
        pass


def make_folder(path: Target) -> Path:
    """Make a folder if need be, and check that files can be written in it."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot make the folder {os.fspath(path)}: {getattr(error, 'strerror', error)}") from None
    check_writable(Path(path) / "index.html")
    return Path(path)


def write_bytes(path: Target, data: bytes) -> None:
    """Write a neighbouring file, and then put it in this one's place."""
    with _beside(path) as (draft, target):
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


@contextmanager
def _beside(path: Target) -> Iterator[tuple[Path, Path]]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path to write to, not {type(path).__name__}")
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise PermissionError("it is read-only" if target.is_file() else "it is not a plain file")
        draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
        draft.touch(exist_ok=False)
        try:
            yield draft, target
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        reason = "its folder does not exist" if isinstance(error, FileNotFoundError) else None
        raise InputError(
            f"cannot write {os.fspath(path)}: {reason or getattr(error, 'strerror', None) or error}"
        ) from None
