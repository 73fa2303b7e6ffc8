"""Progress and warnings, on standard error."""

import logging
import sys


def show_progress() -> logging.Handler:
    """Print what the domain logs, until the returned handler is removed."""
    handler = logging.StreamHandler(sys.stderr)
    logger = logging.getLogger("aisfuel")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False
    return handler
