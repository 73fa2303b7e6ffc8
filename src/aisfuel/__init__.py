"""Check ships' annual fuel reports (IMO DCS) against AIS. This is the only promised import."""

from importlib import import_module
from typing import TYPE_CHECKING

from aisfuel.verification.errors import InputError
from aisfuel.verification.version import VERSION as __version__

__all__ = ["InputError", "__version__", "query", "read_ais", "verify"]

if TYPE_CHECKING:
    from aisfuel.flows.notebook import query, read_ais, verify
else:
    # The functions are imported on first use, so that a command starts without loading pandas.
    def __getattr__(name: str) -> object:
        if name in __all__:
            return getattr(import_module("aisfuel.flows.notebook"), name)
        raise AttributeError(f"module 'aisfuel' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
