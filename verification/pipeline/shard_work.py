"""A shard, and what its steps share while it is worked on."""

import hashlib
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from schemas.settings import Settings
from verification.fuel.model import FuelModel
from verification.sql import Connection, connect
from verification.store.content import code_key, key_of
from verification.store.layout import Store
from verification.store.runs import Input
from verification.track import intervals, screening
from verification.track.periods import Span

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
    threads: int
    limits: pd.DataFrame
    basis: str
    """A key of the code, settings and models that every stored result rests on."""

    @classmethod
    @contextmanager
    def on(cls, shard: Shard, threads: int, memory_mb: int) -> Iterator["Work"]:
        """The connection has one thread, which keeps rows in order and sums repeatable."""
        settings, scratch = shard.settings, shard.store.scratch / uuid.uuid4().hex
        models = [model.fingerprint for model in shard.models]
        basis = key_of(code_key(*_CODE), settings.track, settings.fuel, models, shard.span)
        try:
            with connect(threads=1, memory_mb=memory_mb, scratch=scratch) as con:
                intervals.prepare(con)
                yield cls(shard, con, threads, screening.limits(shard.ships, settings), basis)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def rate(self, steps: str) -> None:
        """Make the table `rated`: the intervals of these steps, with every model's fuel."""
        intervals.define_track(self.con, steps, self.shard.settings.track)
        relation = "track"
        for model in self.shard.models:
            relation = f"({model.extend(self.con, relation, self.shard.ships)}\n)"
        self.con.execute(f"CREATE OR REPLACE TABLE rated AS FROM {relation}")


def digest(*frames: pd.DataFrame) -> str:
    """A hash of the frames' values."""
    hashed = hashlib.sha256()
    for frame in frames:
        hashed.update(repr(frame.shape).encode())
        if len(frame):
            hashed.update(pd.util.hash_pandas_object(frame, index=False).to_numpy().tobytes())
    return hashed.hexdigest()
