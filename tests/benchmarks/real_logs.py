"""Nine real tankers' logs in one shape, with the particulars assumed for them.

None of the logs names its ship, so all particulars are model-supplied. The five OVD ships have a
deadweight of their largest cargo over 0.9, and a usual engine and speed for that size. The other
four are sized by their draughts. Their low revolutions show the derated long-stroke engines built
since about 2013, so they have the power usual for those.
"""

import re

import numpy as np
import pandas as pd

from aisfuel.schemas.register import REGISTER
from aisfuel.schemas.reported import REPORTED
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.table import conform
from aisfuel.verification.fuel.particulars import complete
from aisfuel.verification.sea.weather import Conditions
from aisfuel.verification.units import M_S_PER_KN
from aisfuel.verification.voyages.cargo import estimate_cargo

_HULL = ["lpp_m", "beam_m", "design_draught_m"]
_FIELDS = ["ship_type", "dwt", "main_engine_kw", "service_speed_kn", *_HULL]
_MR = ("oil_tanker", 50_000, 7_300, 14.5, 174, 32.2, 13.0)
_HANDY = (8_110, 14.7, 172, 30.0, 11.3)
PARTICULARS = {
    "noon_a": _MR,
    "noon_b": _MR,
    "noon_c": ("oil_tanker", 110_000, 12_000, 14.5, 240, 44.0, 15.0),
    "vlcc": ("oil_tanker", 300_000, 24_000, 15.0, 324, 60.0, 21.6),
    "ovd_a": ("chemical_tanker", 37_600, *_HANDY),
    "ovd_b": ("chemical_tanker", 40_500, *_HANDY),
    "ovd_c": ("chemical_tanker", 31_300, *_HANDY),
    "ovd_d": ("chemical_tanker", 37_900, *_HANDY),
    "ovd_e": ("chemical_tanker", 17_500, 5_160, 13.8, 137, 23.0, 9.4),
}
_BALLAST_DRAUGHT_RATIO = 0.6


def ships():
    """A row of `SHIPS` for each log, by its name."""
    register = pd.DataFrame(PARTICULARS.values(), columns=_FIELDS)
    return dict(zip(PARTICULARS, completed(register), strict=True))


def completed(register):
    register = conform(register.assign(imo=register.index + 1, built=2012), REGISTER)
    rows = complete(register, conform(pd.DataFrame(), REPORTED), Settings().fuel)[0]
    return rows.to_dict("records")


def read_logs(real):
    """Every report: its hours by phase, distance, draught, weather and fuel by consumer."""
    logs = {f"noon_{k}": _noon(real / f"fuel/noon_tanker_{k}.csv", f"noon_{k}") for k in "abc"}
    logs["vlcc"] = _vlcc(real / "logs/noon_vlcc.xlsx")
    logs |= {f"ovd_{k}": _ovd(real / f"logs/ovd_{k}_2025.csv", f"ovd_{k}") for k in "abcde"}
    return pd.concat(logs, names=["ship", None]).reset_index(0).reset_index(drop=True)


def full_days(logs):
    """Reports of 20 hours or more, all on passage, at 9 kn or more."""
    days = logs[(logs["hours"] >= 20) & (logs["sea_hours"] >= logs["hours"] - 0.01)]
    days = days.assign(
        sog_kn=days["distance_nm"] / days["hours"],
        main_t_per_day=24 * days["main_fuel_t"] / days["hours"],
    )
    return days[days["sog_kn"].between(9, 18) & (days["main_t_per_day"] > 0)]


def weather(log):
    """The noon reports' hindcast. Waves are taken to come with the wind, as a developed sea.

    The files do not say so, but the fuel fits best with a true wind direction and a current that
    is positive from astern.
    """
    wind_from, course = np.radians(log[["wind_from_deg", "cog_deg"]].to_numpy().T)
    wind, current = log[["wind_speed_kn", "current_kn"]].to_numpy().T * M_S_PER_KN
    height_m = log["wave_height_m"].to_numpy()
    return Conditions(
        wind_east_m_s=-wind * np.sin(wind_from),
        wind_north_m_s=-wind * np.cos(wind_from),
        current_east_m_s=current * np.sin(course),
        current_north_m_s=current * np.cos(course),
        wave_height_m=height_m,
        wave_period_s=3.86 * np.sqrt(np.maximum(height_m, 1.5)),
        wave_from_deg=np.degrees(wind_from),
    )


def _noon(path, name):
    """A `Start Passage` report gives no hours: it covers the time since the report before."""
    log = pd.read_csv(path, parse_dates=["time"])
    elapsed = log["time"].diff().dt.total_seconds() / 3600
    hours = log["hours"].mask(log["event"] == "Start Passage", elapsed.clip(0, 25)).fillna(0)
    at_sea = log["event"].isin(["At Sea", "End Passage"])
    manoeuvring = (log["distance_nm"] / 8).clip(upper=hours) * ~at_sea
    draught_m = log["draught_m"].where(log["draught_m"] < 20).ffill()
    ship = pd.DataFrame([PARTICULARS[name]], columns=_FIELDS).assign(imo=1)
    draughts = dict.fromkeys(("least_m", "median_m", "most_m"), draught_m)
    return log.assign(
        cargo_t=estimate_cargo(pd.DataFrame(draughts).assign(imo=1), ship)["cargo_t"],
        hours=hours,
        sea_hours=hours * at_sea,
        manoeuvring_hours=manoeuvring,
        still_hours=hours * ~at_sea - manoeuvring,
        draught_m=draught_m,
        boiler_fuel_t=log["boiler_fuel_t"] + log["other_fuel_t"],
    )


def _vlcc(path):
    """Only days at sea, with no hours. A day counts if the one before it was at sea too."""
    sheet = pd.read_excel(path, header=None, engine="calamine").iloc[3:]
    cell = sheet.apply(pd.to_numeric, errors="coerce")
    under_way = (cell[3] > 0) & (cell[5] > 0)
    same_passage = sheet[24].eq(sheet[24].shift()) & under_way.shift(fill_value=False)
    ends_m = sheet[27].map(lambda text: [float(m) for m in re.findall(r"\d+\.?\d*", str(text))])
    log = pd.DataFrame(
        {
            "hours": 24.0,
            "sea_hours": 24.0,
            "distance_nm": 24 * cell[3],
            "rpm": cell[5],
            "beaufort": cell[8],
            "draught_m": ends_m.map(lambda ends: np.mean(ends) if ends else np.nan),
            "main_fuel_t": cell[[14, 17]].sum(axis=1),
            "boiler_fuel_t": cell[[15, 18]].sum(axis=1),
            "aux_fuel_t": cell[[16, 19]].sum(axis=1),
        }
    )
    # The generators' steady 5 t a day tells a whole day from part of one.
    return log[under_way & same_passage & (log["aux_fuel_t"] >= 4.4)]


def _ovd(path, name):
    """No draughts are logged, so they follow from the cargo."""
    log = pd.read_csv(path, sep=";", decimal=",")
    ship = dict(zip(_FIELDS, PARTICULARS[name], strict=True))

    def burnt_t(consumers):
        return log.filter(regex=f"(?i)^({consumers}).*_Consumption").sum(axis=1)

    hours = log["Time_Since_Previous_Report"]
    sailing, manoeuvring, anchored = (
        log[f"Time_Elapsed_{phase}"].fillna(0) for phase in ("Sailing", "Maneuvering", "Anchoring")
    )
    displacement = 0.21 + 0.79 * (log["Cargo_Mt"].ffill() / ship["dwt"] + 0.07)
    return pd.DataFrame(
        {
            "hours": hours,
            "sea_hours": sailing,
            "manoeuvring_hours": manoeuvring,
            "anchored_hours": anchored,
            "still_hours": (hours - sailing - manoeuvring).clip(lower=0),
            "distance_nm": log["Distance"],
            "cargo_t": log["Cargo_Mt"],
            "draught_m": ship["design_draught_m"]
            * (displacement ** (1 / 1.1)).clip(_BALLAST_DRAUGHT_RATIO, 1),
            "main_fuel_t": burnt_t("ME"),
            "aux_fuel_t": burnt_t("AE"),
            "boiler_fuel_t": burnt_t("Boiler|Inert|Incinerator"),
            "heating_fuel_t": burnt_t("Cargo_heating"),
        }
    )
