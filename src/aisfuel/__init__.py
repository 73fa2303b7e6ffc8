"""Check ships' annual fuel reports (IMO DCS) against AIS. This is the only promised import."""

from aisfuel.flows.notebook import query, read_ais, verify
from aisfuel.verification.errors import InputError
from aisfuel.verification.version import VERSION as __version__

__all__ = ["InputError", "__version__", "query", "read_ais", "verify"]
