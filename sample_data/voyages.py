"""A ship's true year: passages, waits at anchor and port calls, in short steps."""

from functools import cache
from itertools import cycle, pairwise

import numpy as np
import pandas as pd
from scipy import ndimage

from aisfuel.sample_data.ships import HOURS, TrueShip
from aisfuel.sample_data.weather import Sea
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.land import is_land, sailing_mask
from aisfuel.verification.sea.paths import shortest_line
from aisfuel.verification.sea.ports import find_port
from aisfuel.verification.units import Floats

AT_ANCHOR, MOORED = 1, 5  # navigational status, ITU-R M.1371
_LINERS = ("container", "vehicle", "ro_ro", "ferry_ropax")
_ANCHORAGE_NM = 9.0


def sail_year(ship: TrueShip, sea: Sea, rng: np.random.Generator) -> pd.DataFrame:
    """A row for each step: where and when it starts, how it is sailed, and the fuel it burns."""
    particulars = ship.particulars
    liner = particulars["ship_type"] in _LINERS
    usual_kn = particulars["usual_speed_kn"] * rng.uniform(0.94, 1.06)
    hour, parts = -rng.uniform(200, 900), []
    for origin, destination in pairwise(cycle(particulars["calls"].split())):
        if hour > HOURS:
            break
        laden = origin.endswith("+")
        share = rng.uniform(0.8, 1.0) if laden else rng.uniform(0.52, 0.6) + 0.25 * liner
        points = _track(origin.rstrip("+"), destination.rstrip("+"), int(rng.integers(3)))
        usual_wait_hours = 30 + 0.3 * geodesy.length_nm(points) / usual_kn
        steps = _passage(
            ship,
            sea,
            points,
            hour,
            order_kn=usual_kn * rng.normal(1 if laden else 1.04, 0.045),
            draught_m=round(share * particulars["design_draught_m"], 1),
            anchor_hours=rng.exponential(usual_wait_hours) * (rng.random() < 0.7 - 0.55 * liner),
            berth_hours=particulars["port_hours"] * rng.lognormal(-0.05, 0.3),
            rng=rng,
        )
        parts.append(steps)
        hour += steps["hours"].sum()
    steps = pd.concat(parts, ignore_index=True)
    hours = np.clip(steps["hour"] + steps["hours"], 0, HOURS) - np.clip(steps["hour"], 0, HOURS)
    moored = (steps["nav_status"] == MOORED).to_numpy()
    aux, boiler = ship.hotel_t_per_hour(steps["sog_kn"].to_numpy(), moored)
    return steps.assign(
        distance_nm=steps["sog_kn"] * hours,
        hours_underway=(steps["sog_kn"] > 0) * hours,
        main_t=steps["main_t_per_hour"] * hours,
        aux_t=aux * hours,
        boiler_t=boiler * hours,
    )


def wander(count: int, steps: float, rng: np.random.Generator) -> Floats:
    """Noise of unit variance that changes smoothly over about this many steps."""
    smooth = ndimage.gaussian_filter1d(rng.normal(size=count), steps, mode="constant")
    return np.asarray(smooth * np.sqrt(2 * np.sqrt(np.pi) * steps))


def _passage(
    ship: TrueShip,
    sea: Sea,
    points: Floats,
    start_hour: float,
    *,
    order_kn: float,
    draught_m: float,
    anchor_hours: float,
    berth_hours: float,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """From one berth to the next, and the stay there."""
    step_nm, here = geodesy.legs_nm(points), points[:-1]
    course_deg = geodesy.bearing_deg(*here.T, *points[1:].T)
    sailed_nm = np.cumsum(step_nm) - step_nm / 2
    to_go_nm = step_nm.sum() - sailed_nm
    limit_kn = 3 + 3.2 * np.sqrt(np.minimum(sailed_nm, to_go_nm))
    anchorage = int(np.argmax(to_go_nm < _ANCHORAGE_NM))
    if anchor_hours:
        limit_kn = np.minimum(limit_kn, 2 + 4 * np.sqrt(abs(to_go_nm - to_go_nm[anchorage])))
    canal = ndimage.uniform_filter1d(is_land(*here.T).astype(float), 5) > 0.3
    calm_kn = np.minimum(order_kn + 0.3 * wander(len(here), 60, rng), np.where(canal, 8, limit_kn))
    # The weather file knows neither the current nor how the local sea departs from its grid.
    current_kn = 0.03 * calm_kn * wander(len(here), 40, rng)
    local = np.exp(0.2 * wander(len(here), 30, rng))
    speed_kn = calm_kn
    for _ in range(2):  # the weather met depends on the time lost to it
        hour = start_hour + np.cumsum(step_nm / (speed_kn + current_kn))
        wind_m_s, wave_m = (local * each for each in sea.met(hour, here, course_deg))
        speed_kn = calm_kn / (1 + 2.2 * wave_m**2 / ship.particulars["lpp_m"])
    load = ship.load(hour, speed_kn, draught_m, wind_m_s, wave_m)
    sog_kn = speed_kn + current_kn
    moving = np.column_stack(
        [here, course_deg, step_nm / sog_kn, sog_kn, ship.main_t_per_hour(load), 0 * load]
    )
    anchored = [*here[anchorage], course_deg[anchorage], anchor_hours, 0, 0, AT_ANCHOR]
    moored = [*points[-1], course_deg[-1], berth_hours, 0, 0, MOORED]
    steps = pd.DataFrame(
        np.vstack([moving[:anchorage], anchored, moving[anchorage:], moored]),
        columns=["lat", "lon", "course_deg", "hours", "sog_kn", "main_t_per_hour", "nav_status"],
    )
    steps["hour"] = start_hour + steps["hours"].cumsum() - steps["hours"]
    return steps[steps["hours"] > 0].assign(draught_m=draught_m)


@cache
def _berth(name: str) -> Floats:
    port = find_port(name)
    berth = sailing_mask().afloat(np.array([port.lat, port.lon]), 5)
    assert berth is not None, name
    return berth


@cache
def _shortest(origin: str, destination: str) -> Floats:
    line = shortest_line(_berth(origin), _berth(destination))
    assert line is not None, (origin, destination)
    return line


@cache
def _track(origin: str, destination: str, variant: int) -> Floats:
    """The shortest path as a navigator would lay it: off the headlands, and never quite alike."""
    rng, mask = np.random.default_rng(variant), sailing_mask()
    line = geodesy.densify(_shortest(origin, destination), 400)
    for i in range(1, len(line) - 1):
        back, ahead = (geodesy.bearing_deg(*line[i], *line[j]) for j in (i - 1, i + 1))
        outward_deg = back + geodesy.wrap_deg(ahead - back) / 2 + 180
        room_nm = geodesy.legs_nm(line[i - 1 : i + 2])
        offing_nm = rng.uniform(0.5, 1) * min(0.1 * room_nm.min() + 6, 0.3 * room_nm.max())
        tries = geodesy.ahead(line[i], outward_deg, offing_nm / np.array([1, 2, 4, 8]))
        clear = mask.clear(line[i - 1], tries) & mask.clear(tries, line[i + 1])
        if clear.any():
            line[i] = tries[clear.argmax()]
    return geodesy.densify(line, 2.0)
