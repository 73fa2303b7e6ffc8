"""Where a route's ship comes from: a register, or a voyage in the store."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Assumption
from aisfuel.schemas.reported import REPORTED
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.table import empty
from aisfuel.verification.errors import InputError
from aisfuel.verification.fuel.particulars import complete
from aisfuel.verification.route.ends import End, at_position
from aisfuel.verification.route.engine import Engine
from aisfuel.verification.route.passage import Passage
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sql import script
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import all_runs, find_run
from aisfuel.verification.store.views import open_store


@dataclass(frozen=True)
class Subject:
    ship: dict[Any, Any]
    """A row of `SHIPS` whose fuel can be estimated."""
    assumptions: list[Assumption]
    notes: list[str]


@dataclass(frozen=True)
class Voyage:
    """`track` holds the rows of voyage.sql."""

    number: int
    origin: End
    destination: End
    track: pd.DataFrame
    underway_kn: float

    @property
    def depart(self) -> datetime:
        return datetime.fromtimestamp(self.track["seconds"].iloc[0], UTC)

    @property
    def arrive(self) -> datetime:
        return datetime.fromtimestamp(self.track["seconds"].iloc[-1], UTC)

    @property
    def underway(self) -> pd.DataFrame:
        return self.track[:-1][self.track["sog_kn"][:-1] >= self.underway_kn]

    @property
    def mean_speed_kn(self) -> float:
        return float(self.underway["distance_nm"].sum() / self.underway["hours"].sum())

    @property
    def draught_m(self) -> float | None:
        known = self.underway["draught_m"].dropna()
        return None if known.empty else float(known.median())

    @property
    def filled_share(self) -> float:
        return float(np.average(self.underway["filled"], weights=self.underway["distance_nm"]))

    def as_sailed(self, engine: Engine) -> Passage:
        """The track at its own speeds and times, by the fuel model that prices the routes."""
        line, steps = self.track[["lat", "lon"]].to_numpy(), self.track[:-1]
        hour = (self.track["seconds"].to_numpy() - self.depart.timestamp()) / 3600
        sog_kn, course_deg = steps["sog_kn"].to_numpy(), steps["course_deg"].to_numpy()
        steaming = engine.steam(sog_kn, (hour[:-1] + hour[1:]) / 2, line[:-1], course_deg)
        share = steps["hours"].to_numpy() / np.maximum(np.diff(hour), 1e-9)  # a hole burns nothing
        steaming = steaming._replace(fuel_t_per_hour=steaming.fuel_t_per_hour * share)
        return Passage(line, line, hour, steps["distance_nm"].to_numpy(), steaming)


def from_register(path: Path, imo: int, settings: Settings) -> Subject:
    from aisfuel.verification.ingest.register.reader import read_register

    register = read_register(path, settings.input)
    own = register.ships[register.ships["imo"] == imo]
    if own.empty:
        raise InputError(f"{path}: has no ship with `imo` {imo}. Check the number.")
    ships, assumptions, findings = complete(own, empty(REPORTED), settings.fuel)
    notes = [each.message for each in register.findings + findings if each.imo == imo]
    ship = ships.to_dict("records")[0]
    if not ship["estimable"]:
        raise InputError(f"{path}: ship {imo}: {' '.join(notes)} Correct its row.")
    return Subject(ship, assumptions, notes)


def run_places(store: Path, run_id: str) -> tuple[Path, list[Path]]:
    """The folder of a run, and the weather files that it read."""
    opened = Store.open(store)
    run = find_run(all_runs(opened), run_id)
    folder = (opened.root / run.folder).resolve()
    return folder, [folder / each.path for each in run.inputs if each.kind == "weather"]


def from_store(
    store: Path, run_id: str, imo: int, number: int, settings: Settings
) -> tuple[Subject, Voyage]:
    with open_store(store, run_id) as con:
        ships = con.execute("FROM ships WHERE imo = ? AND estimable", [imo]).df()
        assumed = con.execute(
            "SELECT imo, field, value, basis FROM assumptions WHERE imo = ? ORDER BY ALL", [imo]
        ).fetchall()
        voyages = con.execute(
            "SELECT voyage, year, from_port, to_port, epoch(start_time), "
            "epoch(coalesce(arrival_time, end_time)) FROM voyages WHERE imo = ?",
            [imo],
        ).fetchall()
        if ships.empty:
            raise InputError(f"Ship {imo} has no usable engine power and speed in {store}.")
        found = {voyage: rest for voyage, *rest in voyages}
        if number not in found:
            raise InputError(
                f"Ship {imo} has {len(found)} voyages in {store}, and no voyage {number}. "
                f'List them with: aisfuel query "FROM voyages WHERE imo = {imo}"'
            )
        year, from_port, to_port, start, end = found[number]
        bounds = {"imo": imo, "year": year, "start": start, "end": end}
        track = con.execute(script(__file__, "voyage"), bounds).df()
    if len(track) and (last := track.iloc[-1])["seconds"] < end:  # the track ends at sea
        place = geodesy.destination(last.lat, last.lon, last.course_deg, last.distance_nm)
        final = track[-1:].assign(
            seconds=last.seconds + 3600 * last.hours, lat=place[0], lon=place[1]
        )
        track = pd.concat([track, final], ignore_index=True)
    if not (track["sog_kn"][:-1] >= max(settings.track.underway_speed_kn, 1e-3)).any():
        raise InputError(f"Ship {imo} was never under way on voyage {number}. Choose another.")
    origin, destination = (
        End(port, lat, lon, is_port=True) if port else at_position(lat, lon)
        for port, (lat, lon) in zip(
            (from_port, to_port), track[["lat", "lon"]].to_numpy()[[0, -1]].tolist(), strict=True
        )
    )
    subject = Subject(ships.to_dict("records")[0], [Assumption(*row) for row in assumed], [])
    return subject, Voyage(number, origin, destination, track, settings.track.underway_speed_kn)
