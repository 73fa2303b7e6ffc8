"""The world's ports, by position, name or UN/LOCODE."""

import difflib
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aisfuel.verification.errors import InputError
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.land import DATA
from aisfuel.verification.units import EARTH_RADIUS_NM, Floats

_CANDIDATES = 12
# By `rank` in the list: unconfirmed, small, medium and large. A port names a place although
# another is nearer, if its own allowance is greater by more than the difference.
_SIZE_ALLOWANCE_NM = np.array([0.0, 2.0, 3.0, 4.0])


@dataclass(frozen=True)
class Port:
    name: str
    locode: str
    country: str
    lat: float
    lon: float


@cache
def _ports() -> pd.DataFrame:
    return pd.read_csv(DATA / "ports.csv", keep_default_na=False)


@cache
def _tree() -> Any:
    from scipy.spatial import KDTree

    return KDTree(geodesy.unit_vectors(_ports()["lat"], _ports()["lon"]))


def nearest_port(lat: ArrayLike, lon: ArrayLike) -> pd.DataFrame:
    """`name` and `locode` of each point's port, and `distance_nm` to the nearest port of all.

    Of ports about as near as each other the larger is named. A blank point gets a blank row.
    """
    lat, lon = np.atleast_1d(np.asarray(lat, dtype=float), np.asarray(lon, dtype=float))
    known = np.flatnonzero(np.isfinite(lat) & np.isfinite(lon))
    index, nearest_nm = np.full(len(lat), -1), np.full(len(lat), np.nan)
    allowance_nm = _SIZE_ALLOWANCE_NM[_ports()["rank"]]
    if len(known):
        chord, near = _tree().query(geodesy.unit_vectors(lat[known], lon[known]), _CANDIDATES)
        away_nm = 2 * np.arcsin(chord / 2) * EARTH_RADIUS_NM
        best = (away_nm - allowance_nm[near]).argmin(axis=1)
        index[known], nearest_nm[known] = near[np.arange(len(known)), best], away_nm[:, 0]
    ports = _ports()[["name", "locode"]].reindex(index).reset_index(drop=True)
    return ports.assign(distance_nm=nearest_nm)


def port_distance_nm(lat: Floats, lon: Floats, within_nm: float) -> Floats:
    """How far each point is from a port; infinite if none is within this distance."""
    port_lat, port_lon = _by_latitude()
    band_deg = within_nm / geodesy.NM_PER_DEG
    low, high = (
        port_lat.searchsorted(lat - band_deg),
        port_lat.searchsorted(lat + band_deg, "right"),
    )
    reach_deg = band_deg / np.cos(np.radians(np.minimum(np.abs(lat) + band_deg, 90)))
    away_nm = np.full(len(lat), np.inf)
    rows = np.arange(len(lat))
    for nth in range((high - low).max(initial=0)):  # each point's nth port in its band of latitude
        rows = rows[low[rows] + nth < high[rows]]
        apart_deg = np.abs(lon[rows] - port_lon[low[rows] + nth])
        near = rows[np.minimum(apart_deg, 360 - apart_deg) <= reach_deg[rows]]
        port = low[near] + nth
        found_nm = geodesy.distance_nm(lat[near], lon[near], port_lat[port], port_lon[port])
        away_nm[near] = np.minimum(away_nm[near], found_nm)
    return np.where(away_nm <= within_nm, away_nm, np.inf)


@cache
def _by_latitude() -> tuple[Floats, Floats]:
    ports = _ports().sort_values("lat")
    return ports["lat"].to_numpy(), ports["lon"].to_numpy()


def find_port(name_or_locode: str) -> Port:
    """The port with this UN/LOCODE, name, or "name, country", whatever the case and accents.

    Of several with one name, the only container terminal is meant, or else the only real port.
    """
    wanted = plain_name(name_or_locode)
    ports = _ports()
    for keys in _keys():
        matches = ports.iloc[keys.get(wanted, [])]
        if matches.empty:
            continue
        matches = matches[matches["terminal"] == matches["terminal"].max()]
        matches = matches[matches["rank"] >= min(matches["rank"].max(), 1)]
        if matches["locode"].nunique() > 1:
            choices = "; ".join(f"{p.locode} ({p.name}, {p.country})" for p in matches.itertuples())
            raise InputError(
                f"Several ports are called {name_or_locode!r}: {choices}. Give the UN/LOCODE."
            )
        name, locode, country, lat, lon = matches.iloc[0][
            ["name", "locode", "country", "lat", "lon"]
        ]
        return Port(name, locode, country, float(lat), float(lon))
    names = _keys()[1]
    close = [ports.iloc[names[key][0]] for key in difflib.get_close_matches(wanted, names)]
    hint = " or ".join(dict.fromkeys(f"{port['name']} ({port['locode']})" for port in close))
    raise InputError(
        f"No port is called {name_or_locode!r}. "
        + (f"Did you mean {hint}? " if hint else "")
        + "Give a port's name, its UN/LOCODE, or LAT,LON."
    )


@cache
def _keys() -> tuple[dict[str, list[int]], dict[str, list[int]]]:
    """Rows of the ports by code, and by each form of their names."""
    codes: dict[str, list[int]] = {}
    names: dict[str, list[int]] = {}
    columns = _ports()[["locode", "name", "other_names", "country"]]
    for row, (locode, name, other_names, country) in enumerate(columns.to_numpy()):
        codes.setdefault(plain_name(locode), []).append(row)
        forms = {name, *other_names.split(";"), re.sub(r"[(,].*", "", name)} - {""}
        for key in {plain_name(form + end) for form in forms for end in ("", country, locode[:2])}:
            names.setdefault(key, []).append(row)
    return codes, names


def plain_name(text: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text))).casefold()
