"""Where the book's sources are, and how files are written safely."""

import hashlib
import os
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel carries the sources inside the package; a checkout has them beside it.
IS_CHECKOUT = not (PACKAGE / "_sources").is_dir()
ROOT = PACKAGE.parent if IS_CHECKOUT else PACKAGE / "_sources"
DATA = ROOT / "data"
RESULTS = DATA / "results"
NOTEBOOKS = ROOT / "notebooks"
# Through this environment variable, the notebooks of one build share the studies they recompute.
SHARED_CHECKPOINTS = "PARETOGOF_SHARED_CHECKPOINTS"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Errors inside name ``path``, and not the draft or the lock that they arose on."""
    try:
        yield
    except (FileExistsError, NotADirectoryError) as error:
        raise type(error)(f"Cannot write {path}: a file stands where it needs a folder.") from None
    except OSError as error:
        raise type(error)(f"Cannot write {path}: {error.strerror or error}.") from None


def write_atomically(path: Path, content: str | bytes) -> None:
    """A reader, or a crash, finds the old file or the new one and never half of either.

    The file keeps its mode, its owner and its links. Only one that has several hard links is
    written in place, once the draft has shown that there is room.
    """
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    with writing(path):
        target.parent.mkdir(parents=True, exist_ok=True)
        old = target.stat() if target.exists() else None
        try:
            with draft.open("wb") as file:
                if old:
                    _inherit_rights(draft, old)
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if old and (old.st_nlink > 1 or not target.is_file()):
                target.write_bytes(draft.read_bytes())
            else:
                draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _inherit_rights(draft: Path, old: os.stat_result) -> None:
    with suppress(OSError, AttributeError):  # Needs privileges, and Unix.
        os.chown(draft, old.st_uid, old.st_gid)
    draft.chmod(stat.S_IMODE(old.st_mode))


@contextmanager
def locked(path: Path, *, folder: bool = False, wait: bool = False) -> Iterator[None]:
    """Make sure that a file or a ``folder`` can be written, and keep other runs out of it.

    The system holds the lock, so it ends with the process. Its empty file, beside the file or
    inside the folder, is removed afterwards; after a kill, by the next run.
    """
    from filelock import FileLock, Timeout

    target = Path(os.path.realpath(path))
    marker = _lock_file(target, folder)
    lock = FileLock(marker, timeout=-1 if wait else 0)
    with writing(path):
        marker.parent.mkdir(parents=True, exist_ok=True)
        if not folder:
            _check_writable(target)
        try:
            lock.acquire()
        except Timeout:
            raise ValueError(
                f"Another run is writing to {path}. Wait for it, or name another place."
            ) from None
    try:
        yield
    finally:
        with suppress(OSError):  # Before the release, so that nobody else's lock is removed.
            marker.unlink()
        lock.release()


def _lock_file(target: Path, folder: bool) -> Path:
    if folder:
        return target / ".paretogof.lock"
    name = hashlib.sha256(os.fsencode(target.name)).hexdigest()[:12]  # Short for any name.
    return target.with_name(f".paretogof-{name}.lock")


def _check_writable(file: Path) -> None:
    """Open the file if it exists, without changing it or waiting for the reader of a pipe."""
    with suppress(FileNotFoundError):
        os.close(os.open(file, os.O_WRONLY | getattr(os, "O_NONBLOCK", 0)))
