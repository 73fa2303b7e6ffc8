"""Economical routes: Roh 2013, Int. J. Naval Archit. Ocean Eng. 5, 246-262."""
