"""Moved to `voyages.split`."""

from aisfuel.verification.voyages.split import split_into_voyages

__all__ = ["split_into_voyages"]
