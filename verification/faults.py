"""Faults of the machine, as the system and DuckDB report them."""

import errno
import os

import duckdb

_PASSING = (errno.EIO, errno.ESTALE, errno.EAGAIN, errno.EBUSY, errno.ETIMEDOUT, errno.ECONNRESET)


def is_passing(error: object) -> bool:
    """True for an I/O fault that may be gone in a moment, as on a network drive."""
    if isinstance(error, OSError):
        return error.errno in _PASSING
    return isinstance(error, duckdb.IOException) and any(
        os.strerror(code) in str(error) for code in _PASSING
    )


def of_the_machine(error: Exception) -> str | None:
    """What to tell the user, if DuckDB ran out of disk or memory or could not reach a file."""
    cause = str(error).partition("\n")[0]
    if isinstance(error, duckdb.OutOfMemoryException | MemoryError):
        return f"{cause}\nRaise `memory_mb` or lower `workers` under [run], and run again."
    if isinstance(error, duckdb.IOException):
        return f"{cause}\nThe last finished results are untouched. Mend the fault and run again."
    return None
