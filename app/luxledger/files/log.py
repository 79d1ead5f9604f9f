"""The log of unexpected faults. It stays on this computer unless the user sends it."""

import contextlib
import datetime
import platform
import tempfile
import traceback
from pathlib import Path

from luxledger._about import __version__
from luxledger._limits import MB
from luxledger.files import settings

_NAME = "luxledger.log"


def log_path() -> Path:
    """Return the log, made if need be. Where the settings cannot be written, it is a temporary file."""
    path = settings.home() / _NAME
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.open("a").close()
    except OSError:
        if not _spare:
            with contextlib.suppress(OSError):
                _spare.append(Path(tempfile.mkdtemp(prefix="luxledger-")) / _NAME)
        return _spare[0] if _spare else path
    return path


_spare: list[Path] = []


def write_fault(error: BaseException) -> Path | None:
    """Return the log, or None if nothing could be written."""
    path, now = log_path(), datetime.datetime.now().isoformat(" ", "seconds")
    heading = f"{now}  Luxledger {__version__}, Python {platform.python_version()}, {platform.platform()}"
    try:
        with path.open("a+b") as file:
            if file.tell() > MB:  # Cut in place, because a running window holds the file open.
                file.seek(-MB // 4, 2)
                recent = file.read()
                file.truncate(0)
                file.write(recent)
            file.write(f"{heading}\n{''.join(traceback.format_exception(error))}\n".encode(errors="replace"))
    except OSError:
        return None
    return path


def read_log() -> str:
    try:
        return log_path().read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
