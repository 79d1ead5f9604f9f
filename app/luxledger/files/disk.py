"""Reads a file, writes one whole or not at all, and puts the system's refusals into plain words."""

import codecs
import contextlib
import errno
import hashlib
import os
import secrets
import shutil
import stat
import time
from pathlib import Path

from luxledger._limits import FILE_SIZE, MB
from luxledger.budget.problems import BudgetError
from luxledger.budget.progress import checkpoint

_IN_USE = "Close it there and try again, or choose another name."
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    most = FILE_SIZE.most * MB
    try:
        status = path.stat()
        if stat.S_ISFIFO(status.st_mode) or stat.S_ISCHR(status.st_mode):  # Reading one may never end.
            raise BudgetError("file", str(path), "This is not an ordinary file. Choose another.")
        if status.st_size > most:
            raise BudgetError("limit", str(path), FILE_SIZE.refusal)
        return path.read_bytes()
    except FileNotFoundError:
        raise BudgetError("file", str(path), "There is no such file. Check its name and folder.") from None
    except PermissionError:  # Windows says the same of a file that another program has locked.
        message = "The file cannot be read. Close it in other programs, and check that you may open it."
        raise BudgetError("file", str(path), message) from None
    except OSError as error:
        raise BudgetError("file", str(path), f"The file cannot be read: {error.strerror}.") from None


def fingerprint(path: Path) -> str:
    """Return what tells whether a file has changed; empty if it cannot be read. Its date would not do."""
    try:
        return hashlib.sha256(read_bytes(path)).hexdigest()
    except BudgetError:
        return ""


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BudgetError("file", str(path), f"The folder cannot be made: {error.strerror}.") from None


def marked_encoding(content: bytes) -> str:
    """Return the encoding that a byte-order mark gives, or else UTF-8."""
    return next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), "utf-8-sig")


def write_atomically(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that a failure or a crash leaves the old one as it was."""
    temporary = None
    try:
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise IsADirectoryError
        if target.exists() and not target.is_file():
            raise BudgetError("file", str(path), "This is not an ordinary file. Choose another name.")
        if target.exists() and not os.access(target, os.W_OK):
            raise BudgetError(
                "file", str(path), f"The file is read-only, or open in another program. {_IN_USE}"
            )
        temporary = target.with_name(f".luxledger-{secrets.token_hex(4)}.tmp")
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):  # There may be no old file, and some drives have no modes.
            shutil.copymode(target, temporary)
        checkpoint()
        try:
            _replace(temporary, target)
        except PermissionError:
            raise BudgetError(
                "file-in-use", str(path), f"The file is open in Excel or elsewhere. {_IN_USE}"
            ) from None
        _flush_folder(target.parent)
    except OSError as error:
        raise BudgetError("file", str(path), f"The file was not written. {_cause(error)}") from None
    finally:
        if temporary:
            with contextlib.suppress(OSError):
                temporary.unlink()


def _replace(temporary: Path, target: Path) -> None:
    """On Windows a virus scanner or a synchronised folder holds a new file for a moment."""
    for pause in (0.02, 0.1, 0.4):
        with contextlib.suppress(PermissionError):
            temporary.replace(target)
            return
        time.sleep(pause)
    temporary.replace(target)


def _flush_folder(folder: Path) -> None:
    """Or a power cut could undo the renaming. Windows cannot open a folder, and has no need to."""
    with contextlib.suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def remove_leftovers(folder: Path) -> None:
    """Remove the temporary files of writes that a crash cut off, once no write can still be using them."""
    with contextlib.suppress(OSError):
        for file in folder.glob(f".luxledger-{'[0-9a-f]' * 8}.tmp"):
            if time.time() - file.stat().st_mtime > 24 * 3600:
                file.unlink()


def refuse_if_open_in_office(path: Path) -> None:
    """Only Windows locks an open workbook. Elsewhere, the owner file beside it is the only sign."""
    for name in (f"~${path.name}", f".~lock.{path.name}#"):
        if os.path.exists(path) and os.path.exists(path.parent / name):  # noqa: PTH110 (never raises)
            message = f"The file is open in Excel or LibreOffice. {_IN_USE} If it is not open, delete {name}."
            raise BudgetError("file-in-use", str(path), message)


def _cause(error: OSError) -> str:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return "Its folder does not exist. Choose another folder."
    if isinstance(error, IsADirectoryError):
        return "That is the name of a folder. Choose another name."
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return "You may not write in that folder. Choose another folder."
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "The disk is full. Make room, or choose another disk."
    return f"The system says: {error.strerror}. Choose another name or folder."
