"""The errors whose message is meant for the user."""

import errno
from pathlib import Path

_USUAL_PROGRAMS = {
    ".xlsx": "Excel",
    ".csv": "Excel",
    ".pdf": "a PDF reader",
    ".duckdb": "a DuckDB client",
}


class InputError(Exception):
    """Bad input or usage. The message names the file, row, column and remedy."""


class MachineError(Exception):
    """A fault of the machine or the network. The message says what to do."""


class FileInUseError(PermissionError):
    """Windows, and shares that it serves, refuse to replace a file that a program has open."""

    def __init__(self, path: Path, remedy: str = "Close it, and try again.") -> None:
        super().__init__(errno.EACCES, "in use", str(path))
        self.remedy = remedy

    def __reduce__(self) -> tuple[type, tuple[Path, str]]:
        return type(self), (Path(self.filename), self.remedy)

    def __str__(self) -> str:
        program = _USUAL_PROGRAMS.get(Path(self.filename).suffix, "a virus scanner")
        return (
            f"{self.filename} is open in a program such as {program}, or read-only. {self.remedy}"
        )
