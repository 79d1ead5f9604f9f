"""How one running Luxledger knows what another is working on. The system frees a dead one's locks."""

import contextlib
import hashlib
import os
from pathlib import Path

from PySide6.QtCore import QLockFile

from luxledger.files import settings


def lock_for(path: Path) -> QLockFile | None:
    """Return this window's claim on a file, or None if another window has one.

    The locks lie with the settings, not in the user's folders. Where none can be written, work goes on.
    """
    name = hashlib.sha256(os.fsencode(os.path.normcase(os.path.realpath(path)))).hexdigest()[:24]
    folder = settings.home() / "locks"
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    lock = QLockFile(str(folder / name))
    lock.setStaleLockTime(0)
    # After a restart, another program may have the dead owner's number. Only a live lock cannot be removed.
    taken = lock.tryLock(0) or (lock.removeStaleLockFile() and lock.tryLock(0))
    return lock if taken or lock.error() != QLockFile.LockError.LockFailedError else None
