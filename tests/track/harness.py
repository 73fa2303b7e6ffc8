"""Synthetic tracks, and the shards run on them with nothing before or after."""

import hashlib
import re
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from aisfuel.schemas.register import MMSIS, REGISTER
from aisfuel.schemas.reported import REPORTED
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.table import conform
from aisfuel.verification.fuel.cube import CubeModel
from aisfuel.verification.fuel.imo4.model import Imo4Model
from aisfuel.verification.fuel.particulars import complete
from aisfuel.verification.ingest.ais import ingest_ais
from aisfuel.verification.pipeline import shards
from aisfuel.verification.sea.geodesy import NM_PER_DEG
from aisfuel.verification.sql import connect, parquet
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Input
from tests.benchmarks.noaa import imo_number

IMO, OTHER_IMO, THIRD_IMO = 9000015, 9000027, 9000039
MMSI, OTHER_MMSI = 440100010, 440100020
START = pd.Timestamp("2024-03-01", tz="UTC")
SHIP = {
    "imo": IMO,
    "mmsi": MMSI,
    "ship_type": "bulk_carrier",
    "dwt": 52000,
    "built": 2010,
    "max_speed_kn": 15,
    "main_engine_kw": 8000,
    "sfoc_g_kwh": 175,
    "main_fuel": "hfo",
}
T_PER_HOUR_AT_12_KN = (12 / 15) ** 3 * 8000 * 175e-6


def at(hours):
    return START + pd.to_timedelta(np.round(np.multiply(hours, 3600)), unit="s")


def northward(hours, sog_kn=12.0, *, lat=-10.0, lon=-28.0, start=0, minutes=10, **columns):
    """A track up the mid-Atlantic, whose positions follow from its speeds."""
    elapsed = np.arange(round(hours * 60 / minutes) + 1) * minutes / 60
    sog_kn = np.broadcast_to(sog_kn(elapsed) if callable(sog_kn) else sog_kn, elapsed.shape)
    sailed_nm = np.append(0, np.cumsum(sog_kn[:-1] * minutes / 60))
    track = {"mmsi": MMSI, "time": at(start + elapsed), "lat": lat + sailed_nm / NM_PER_DEG}
    return pd.DataFrame(track | {"lon": lon, "sog_kn": sog_kn} | columns)


def without(track, first_hour, last_hour):
    """The track, unheard between these hours."""
    return track[~track["time"].between(at(first_hour), at(last_hour), inclusive="neither")]


class Estimate:
    """Plans and runs the shards. A view is an attribute; `ship` is the first ship's activity."""

    def __init__(
        self, root, *ais, ships=(SHIP,), periods=(), year=2024, models=(), unrelated=True, **track
    ):
        self.settings = settings = Settings(track=track)
        self.store = store = Store.open_or_create(root / "store")
        register = pd.DataFrame(list(ships))
        mmsis = conform(
            register.dropna(subset="mmsi") if "mmsi" in register else register[:0], MMSIS
        )
        reports = [{"imo": i, "start_time": a, "end_time": b, "hfo_t": 1} for i, a, b in periods]
        reported = conform(pd.DataFrame(reports), REPORTED)
        fleet = complete(
            conform(register.drop_duplicates("imo"), REGISTER), reported, settings.fuel
        )[0]
        models = [CubeModel(), Imo4Model(settings.fuel), *models]
        with store.locked("test"):
            sources = [self._ingest(root, number, rows) for number, rows in enumerate(ais)]
            self.plan = shards.plan(store, year, sources, fleet, mmsis, reported, models, settings)
            # Where the ships are unrelated cases, no day is silent for their fleet.
            never = {"silent_days": np.zeros(0, dtype=np.int64)} if unrelated else {}
            results = [shards.run_shard(replace(s, **never)) for s in self.plan.shards]
        self.files, self.findings, derived = shards.combine([self.plan.fleet, *results])
        self.queries = {name: f"FROM {{{name}}}" for name in self.files if name[0] != "_"} | derived

    def _ingest(self, root, number, rows):
        file = rows if isinstance(rows, Path) else root / f"{number}.csv"
        if file is not rows:
            rows.to_csv(file, index=False, date_format="%Y-%m-%dT%H:%M:%SZ")
        sha256 = hashlib.sha256(file.read_bytes()).hexdigest()
        if not (self.store.ais / sha256).is_dir():
            with self.store.building(self.store.ais / sha256) as folder:
                limits = {"scratch": self.store.scratch, "threads": 1, "memory_mb": 400}
                ingest_ais(file, folder, self.settings.input, **limits)
        return Input("ais", file.name, sha256, f"ais/{sha256}")

    def __getattr__(self, view):
        if view not in self.queries:
            raise AttributeError(view)
        query = re.sub(r"\{(\w+)\}", lambda name: parquet(self.files[name[1]]), self.queries[view])
        with connect(threads=1) as con:
            rows = con.sql(f"FROM ({query}) ORDER BY ALL").df()
        setattr(self, view, rows)
        return rows

    @property
    def ship(self):
        return self.activity.iloc[0]

    @property
    def codes(self):
        return sorted(finding.code for finding in self.findings)

    def outcomes(self, imo=IMO):
        counts = self.screening
        return dict(counts.loc[counts["imo"] == imo, ["outcome", "records"]].to_numpy())


class Fleet:
    """Named cases, each a ship of one run. A case is a track, or a `case` with more to it."""

    def __init__(self, root, cases, **options):
        self.cases = {n: c if isinstance(c, dict) else case(c) for n, c in cases.items()}
        self.imos = {name: imo_number(n) for n, name in enumerate(cases)}
        ais, ships, periods = [], [], []
        for name, imo in self.imos.items():
            given = self.cases[name]
            ais.append(given["track"].assign(mmsi=440_000_000 + imo))
            ships.append(SHIP | {"imo": imo, "mmsi": 440_000_000 + imo} | given["ship"])
            periods += [(imo, at(first), at(last)) for first, last in given["periods"]]
        self.ais = pd.concat(ais, ignore_index=True)
        self.options = {"ships": ships, "periods": periods} | options
        self.estimate = Estimate(root, self.ais, **self.options)

    def __getitem__(self, name):
        imo, estimate = self.imos[name], self.estimate
        names = estimate.queries.keys() - {"records_by_day"}
        views = {view: getattr(estimate, view).query(f"imo == {imo}") for view in names}
        return SimpleNamespace(
            **views,
            ship=views["activity"].iloc[0],
            outcomes=estimate.outcomes(imo),
            codes=sorted(f.code for f in estimate.findings if f.imo == imo),
        )


def case(track, *periods, **ship):
    """A track with its reporting periods, as pairs of hours, and its ship's own particulars."""
    return {"track": track, "periods": periods, "ship": ship}


def changed(track, rows, **values):
    """The track with other values in these rows. A function is given the old values."""
    track = track.reset_index(drop=True)
    for name, value in values.items():
        track.loc[rows, name] = value(track.loc[rows, name]) if callable(value) else value
    return track
