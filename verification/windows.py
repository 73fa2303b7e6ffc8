"""What Windows offers through its own API alone. Import this module only there."""

import ctypes
import sys
from pathlib import Path

assert sys.platform == "win32"

import msvcrt  # noqa: E402
from ctypes import wintypes  # noqa: E402

_FILE_BASIC_INFO = 0
_TICKS_BEFORE_1970 = 116_444_736_000_000_000  # of 100 ns, since 1601


def change_time_ns(file: Path) -> int | None:
    """When the file or its attributes last changed; None where the file system does not say."""
    # CreationTime, LastAccessTime, LastWriteTime, ChangeTime, FileAttributes
    info = (ctypes.c_int64 * 5)()
    with file.open("rb") as opened:
        handle = wintypes.HANDLE(msvcrt.get_osfhandle(opened.fileno()))
        answered = ctypes.windll.kernel32.GetFileInformationByHandleEx(
            handle, _FILE_BASIC_INFO, info, ctypes.sizeof(info)
        )
    return (info[3] - _TICKS_BEFORE_1970) * 100 if answered and info[3] else None
