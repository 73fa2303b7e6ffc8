"""Check ships' annual fuel reports (IMO DCS) against AIS. This is the only promised import."""

from flows.notebook import query, read_ais, verify
from verification.errors import InputError
from verification.version import VERSION as __version__

__all__ = ["InputError", "__version__", "query", "read_ais", "verify"]
