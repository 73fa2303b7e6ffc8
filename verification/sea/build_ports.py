"""Makes `data/ports.csv`: searoute's ports, checked against the World Port Index (NGA Pub. 150).

Run as `python -m aisfuel.verification.sea.build_ports WORLD_PORT_INDEX.csv`.
"""

import json
import re
import sys
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.build_data import source_file
from aisfuel.verification.sea.land import DATA, sailing_mask
from aisfuel.verification.sea.ports import plain_name

# The name to show and another to accept, where the source has only one, or misspells it.
PORT_NAMES = {
    "BEANR": ("Antwerpen", "Antwerp"),
    "BEZEE": ("Zeebrugge", ""),
    "BRRIO": ("Rio de Janeiro", ""),
    "CNZHA": ("Zhanjiang", ""),
    "DZALG": ("Alger", "Algiers"),
    "FRDKK": ("Dunkerque", "Dunkirk"),
    "GRPIR": ("Piraeus", "Peiraias"),
    "INCCU": ("Kolkata", "Calcutta"),
    "ITGOA": ("Genova", "Genoa"),
    "ITLIV": ("Livorno", "Leghorn"),
    "ITNAP": ("Napoli", "Naples"),
    "ITVCE": ("Venice", "Venezia"),
    "KRMOK": ("Mokpo", "Mogpo"),
    "KRPUS": ("Busan", "Pusan"),
    "MYPKG": ("Port Klang", "Port Kelang"),
    "PTLIS": ("Lisboa", "Lisbon"),
    "SEGOT": ("Goteborg", "Gothenburg"),
    "UAODS": ("Odesa", "Odessa"),
    "USSEA": ("Seattle", ""),
}

# The source gives this port's degrees and minutes as if they were decimal degrees.
PORT_PLACES = {"KRKAN": (34.9, 127.7)}

# Busy ports that the source lacks, placed to about a mile.
MORE_PORTS = [
    ("GBDVR", "Dover", "", "United Kingdom", 51.12, 1.33, 1),
    ("FRCQF", "Calais", "", "France", 50.97, 1.86, 1),
    ("EGSUZ", "Suez", "", "Egypt", 29.95, 32.55, 1),
    ("ZASDB", "Saldanha Bay", "", "South Africa", -33.03, 17.98, 1),
    ("KRCJU", "Jeju", "", "South Korea", 33.52, 126.54, 1),
]

# Inland towns that the source places on a coast or river far from them. Model-labelled.
MISPLACED = """
    CADON USCAI USCGH USCHA USCHM USCRT USDES USEGV USEWP USFAR USGUP USNMP USNOP USPAR USPBO
    USPSY USPTN USSBG USSTM USVHL USWCI USWOD
"""

_COLUMNS = ["locode", "name", "other_names", "country", "lat", "lon", "terminal"]
_INDEX_COLUMNS = {
    "Main Port Name": "name",
    "Alternate Port Name": "other_names",
    "UN/LOCODE": "locode",
    "Country Code": "country",
    "Harbor Size": "size",
    "Latitude": "lat",
    "Longitude": "lon",
}
_RANKS = {"Large": 3, "Medium": 2}
# What the Index adds to a port's usual name.
_ADDITIONS = re.compile(
    r"-? *\(.*\)|,.*|^(port of|port de|puerto del?|porto di|rade de|bahia de)\b"
    r"|\b(ko|hang|gang|kang|(oil|marine) terminal)$",
    re.IGNORECASE,
)
_SAME_PLACE_NM = 5.0
_SAME_PORT_NM = 10.0  # a large port's berths lie this far apart
_NAMESAKE_NM = 50.0


def _searoute_ports() -> pd.DataFrame:
    features = json.loads(source_file("searoute", "searoute/data/ports.geojson").read_bytes())
    rows: list[tuple[object, ...]] = list(MORE_PORTS)
    for feature in features["features"]:
        port, (lon, lat) = feature["properties"], feature["geometry"]["coordinates"]
        # The source gives Portland, Oregon the code of Portland, Maine.
        locode = "USPDX" if port["port"] == "USPWM" and lon < -100 else port["port"]
        lat, lon = PORT_PLACES.get(locode, (lat, lon))
        names = PORT_NAMES.get(locode, (port["name"], ""))
        country = port["cty"].replace("_", " ").title()
        rows.append((locode, *names, country, lat, lon, int(bool(port["t"]))))
    ports = pd.DataFrame(rows, columns=_COLUMNS)
    return ports[~ports["locode"].isin(MISPLACED.split())]


def _read_index(path: Path) -> pd.DataFrame:
    index = pd.read_csv(path, keep_default_na=False)[list(_INDEX_COLUMNS)]
    index = index.rename(columns=_INDEX_COLUMNS)
    return index.assign(
        locode=index["locode"].str.replace(" ", "").str.extract("^([A-Z0-9]{5})$")[0].fillna(""),
        rank=index["size"].map(_RANKS).fillna(1).astype(int),
    )


def _short(name: str) -> str:
    return " ".join(_ADDITIONS.sub("", name).split()) or name


def _likeness(port: dict[Any, Any], entry: Any) -> float:
    """Of their most alike names, from 0 to 1."""
    own, theirs = (
        {plain_name(_short(name)) for name in f"{names};{others}".split(";") if name.strip()}
        for names, others in ((port["name"], port["other_names"]), (entry.name, entry.other_names))
    )
    return max(SequenceMatcher(None, a, b).ratio() for a in own for b in theirs)


def _ashore(lat: float, lon: float) -> bool:
    return sailing_mask().afloat(np.array([lat, lon]), _SAME_PLACE_NM) is None


def _checked(port: dict[Any, Any], index: pd.DataFrame, names: set[str]) -> dict[Any, Any]:
    """The port with its `rank`, and corrected by the Index's entry for it, if there is one.

    It gains the Index's name for it, unless that is among the `names` that the list has already.
    """
    away_nm = geodesy.distance_nm(port["lat"], port["lon"], index["lat"], index["lon"])
    same_code = index["locode"] == port["locode"]
    entries = index.assign(away_nm=away_nm)[same_code | (away_nm <= _NAMESAKE_NM)]
    matches = [
        entry
        for entry in entries.sort_values("away_nm").itertuples()
        if _likeness(port, entry) >= (0.75 if same_code[entry.Index] else 0.85)
        or (same_code[entry.Index] and entry.away_nm <= _SAME_PORT_NM)
    ]
    if not matches:
        return port | {"rank": port["terminal"]}
    entry: Any = matches[0]
    port = port | {"rank": entry.rank, "entry": entry.Index}
    if entry.away_nm > _SAME_PLACE_NM:
        own_ashore, index_ashore = _ashore(port["lat"], port["lon"]), _ashore(entry.lat, entry.lon)
        far = entry.away_nm > _SAME_PORT_NM and same_code[entry.Index]
        # The Index has slips too, and a few of its codes belong to a namesake far inland.
        doubtful = index_ashore and not own_ashore and entry.away_nm > _NAMESAKE_NM
        if (own_ashore and not index_ashore) or (far and not doubtful):
            port |= {"lat": entry.lat, "lon": entry.lon}
    if entry.rank > 1 and plain_name(name := _short(entry.name)) not in names:
        port["other_names"] = ";".join(filter(None, (port["other_names"], name)))
    return port


def build_ports(index: pd.DataFrame) -> pd.DataFrame:
    ports = _searoute_ports()
    names = {plain_name(_short(name)) for name in [*ports["name"], *ports["other_names"]]}
    ports = pd.DataFrame(_checked(port, index, names) for port in ports.to_dict("records"))
    lacking = index[(index["rank"] > 1) & (index["locode"] != "")].drop(
        ports["entry"].dropna(), errors="ignore"
    )
    lacking = lacking[~lacking["locode"].isin(ports["locode"])]
    large = ports.loc[ports["rank"] > 1, ["lat", "lon"]].to_numpy().T
    apart_nm = geodesy.distance_nm(*lacking[["lat", "lon"]].to_numpy().T[:, :, None], *large)
    lacking = lacking[apart_nm.min(axis=1) > _SAME_PLACE_NM]  # the others are parts of those ports
    lacking = lacking.assign(name=lacking["name"].map(_short), other_names="", terminal=0)
    ports = pd.concat([ports, lacking])[[*_COLUMNS, "rank"]]
    return ports.round(4).sort_values("locode", kind="stable")


if __name__ == "__main__":
    built = build_ports(_read_index(Path(sys.argv[1])))
    built.to_csv(DATA / "ports.csv", index=False, lineterminator="\n")
