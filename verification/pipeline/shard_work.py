"""A shard, and what its steps share while it is worked on."""

import hashlib
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from aisfuel.schemas.settings import Settings
from aisfuel.schemas.track import FUEL
from aisfuel.verification.fuel.model import FuelModel
from aisfuel.verification.sql import Connection, connect
from aisfuel.verification.store.content import code_key, key_of
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Input
from aisfuel.verification.track import intervals, screening
from aisfuel.verification.track.periods import Span
from aisfuel.verification.track.records import Columns
from aisfuel.verification.version import VERSION

_CODE = (
    "schemas",
    *(f"verification/{name}" for name in ("track", "fuel", "sea", "onboard", "pipeline", "store")),
)


@dataclass(frozen=True)
class Shard:
    """All that a worker needs, beside the store, to estimate these ships."""

    name: str
    store: Store
    span: Span
    sources: Sequence[Input]
    ships: pd.DataFrame
    claims: pd.DataFrame
    periods: pd.DataFrame
    models: Sequence[FuelModel]
    settings: Settings
    memory_mb: int

    def of(self, imos: Sequence[int], name: str) -> "Shard":
        """The shard of some of the ships."""
        ships, claims, periods = (
            frame[frame["imo"].isin(imos)].reset_index(drop=True)
            for frame in (self.ships, self.claims, self.periods)
        )
        return replace(self, name=name, ships=ships, claims=claims, periods=periods)

    def files(self, name: str, sources: Sequence[int]) -> list[Path]:
        return [self.store.root / str(self.sources[n].stored) / f"{name}.parquet" for n in sources]


@dataclass(frozen=True)
class Work:
    shard: Shard
    con: Connection
    memory_mb: int
    limits: pd.DataFrame
    basis: str
    """A key of the code, settings and models that every stored result rests on."""

    @classmethod
    @contextmanager
    def on(cls, shard: Shard, memory_mb: int) -> Iterator["Work"]:
        """The connection has one thread, which keeps rows in order and sums repeatable."""
        settings, scratch = shard.settings, shard.store.scratch / uuid.uuid4().hex
        models = [model.fingerprint for model in shard.models]
        basis = key_of(VERSION, code_key(*_CODE), settings.track, settings.fuel, models, shard.span)
        try:
            with connect(threads=1, memory_mb=memory_mb, scratch=scratch) as con:
                yield cls(shard, con, memory_mb, screening.limits(shard.ships, settings), basis)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def rate(self, steps: Columns, folder: Path) -> list[str]:
        """Store the steps' intervals with their hourly sums, and name the models' columns."""
        shard, con = self.shard, self.con
        intervals.define_track(con, steps, shard.settings.track)
        relation = "track"
        for model in shard.models:
            relation = f"({model.extend(con, relation, shard.ships)}\n)"
        rated = intervals.rate(con, steps, relation)
        intervals.write_records(rated, folder, shard.span, [s.path for s in shard.sources])
        intervals.write_hourly(con, rated, folder, shard.settings.track)
        return [name for name in FUEL if name in rated]


def digest(*frames: pd.DataFrame) -> str:
    """A hash of the frames' values."""
    hashed = hashlib.sha256()
    for frame in frames:
        hashed.update(repr(frame.shape).encode())
        if len(frame):
            hashed.update(pd.util.hash_pandas_object(frame, index=False).to_numpy().tobytes())
    return hashed.hexdigest()
