"""What to tell the user about an error, and which errors are worth another try."""

import errno
import os

from aisfuel.verification.errors import FileInUseError, InputError, MachineError

DAMAGED = "the store is damaged"
"""Begins the error that a view raises when its files are damaged."""

_TRANSIENT = (errno.EIO, errno.ESTALE, errno.EAGAIN, errno.EBUSY, errno.ETIMEDOUT, errno.ECONNRESET)
_BAD_PATH = (errno.ENOENT, errno.EACCES, errno.EISDIR, errno.ENOTDIR, errno.EEXIST)
_UNTOUCHED = "The last finished results are untouched."


def is_transient(error: object) -> bool:
    """True for an I/O fault that may be gone in a moment, as on a network drive."""
    import duckdb

    if isinstance(error, OSError):
        return error.errno in _TRANSIENT
    return isinstance(error, duckdb.IOException) and any(
        os.strerror(code) in str(error) for code in _TRANSIENT
    )


def explain(error: BaseException) -> tuple[str, int] | None:
    """The message and the exit status for an error; None if it is a bug of this program."""
    if isinstance(error, InputError | MachineError):
        return str(error), 2 if isinstance(error, InputError) else 1
    if isinstance(error, KeyboardInterrupt):
        return "interrupted; the last finished results are untouched.", 130
    cause = str(error).partition("\n")[0]
    if DAMAGED in cause:
        return cause[cause.index(DAMAGED) :], 2
    if os.strerror(errno.ENOSPC) in cause:
        return f"{cause}\n{_UNTOUCHED} Free some space, as with `aisfuel prune`, and run again.", 1
    if isinstance(error, FileInUseError):
        return str(error), 1
    if isinstance(error, OSError):
        text = error.strerror if isinstance(error, ConnectionError) else None
        return text or str(error), 2 if error.errno in _BAD_PATH else 1

    import duckdb

    if isinstance(error, duckdb.OutOfMemoryException | MemoryError):
        return f"{cause}\nRaise `memory_mb` or lower `workers` under [run], and run again.", 1
    if isinstance(error, duckdb.IOException):
        return f"{cause}\n{_UNTOUCHED} Mend the fault and run again.", 1
    return None


def message_of(error: BaseException) -> str:
    """What `explain` says, or else the last line of the traceback."""
    explained = explain(error)
    return explained[0] if explained else f"a bug in aisfuel: {type(error).__name__}: {error}"
