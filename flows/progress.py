"""Progress and warnings, on standard error."""

import io
import logging
import sys


def print_in_utf8() -> None:
    """Whatever the locale: a log file on Windows would else get escapes for a Korean name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def show_progress() -> logging.Handler:
    """Print what the domain logs, until the returned handler is removed."""
    handler = logging.StreamHandler(sys.stderr)
    said: set[str] = set()

    def is_news(record: logging.LogRecord) -> bool:
        """A warning marked `once` comes again each time that a command opens the store."""
        if not getattr(record, "once", False):
            return True
        new = record.getMessage() not in said
        said.add(record.getMessage())
        return new

    handler.addFilter(is_news)
    logger = logging.getLogger("aisfuel")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False
    return handler
