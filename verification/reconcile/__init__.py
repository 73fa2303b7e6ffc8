"""Like-for-like comparison, peers, cross-checks, CII and the verdict."""
