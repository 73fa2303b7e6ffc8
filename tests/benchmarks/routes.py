"""The figures of docs/routing.md, and the time that `aisfuel route` takes.

Run as `python -m tests.benchmarks.routes`. The independent land mask needs 1 GB of memory.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from aisfuel.verification.route.astar import grid_routes
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.land import is_land
from tests.route.exhaustive import OBSTACLES, every_route, plane_nm
from tests.route.seas import islands, storm, task, write_storm
from tests.route.test_command import SHIPS, soundings
from tests.route.test_search import ENDS, routes, unaided

# The ends, then a storm on the way: its place and radius, and the span and step of its file.
VOYAGES = [
    ("Busan", "Kaohsiung", (29, 125, 100, 10, 0.25)),
    ("Honolulu", "Seattle", (37, -142, 300, 25, 0.5)),
    ("Yokohama", "Long Beach", (46, 190, 400, 30, 0.5)),
    ("Rotterdam", "Genoa", (46, -7, 100, 14, 0.25)),
]


def voyages(folder):
    from global_land_mask import globe

    ships, out = folder / "ships.csv", folder / "route.geojson"
    ships.write_text(SHIPS)
    for origin, destination, eye in VOYAGES:
        weather = write_storm(folder / "storm.nc", *eye, days=25)
        for name, more in (("no weather", []), ("storm", ["--weather", weather])):
            words = ["--from", origin, "--to", destination, "--depart=2025-01-01", "--speed=12"]
            words += ["--ships", ships, "--imo=9000015", "--out", out, *more]
            before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
            command = [Path(sys.executable).with_name("aisfuel"), "route", *words]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            wall_s = time.perf_counter() - start
            cpu_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])
            features = json.loads(out.read_text())["features"]
            lat, lon = np.concatenate([soundings(feature) for feature in features]).T
            best, shortest = (feature["properties"] for feature in features)
            print(
                f"{origin} to {destination}, {name}: {wall_s:.1f} s ({cpu_s:.1f} s of CPU); "
                f"{best['distance_nm']:,.0f} nm and {best['fuel_t']:.1f} t against "
                f"{shortest['distance_nm']:,.0f} nm and {shortest['fuel_t']:.1f} t; of "
                f"{len(lat):,} points, {is_land(lat, lon).sum()} on land in our mask and "
                f"{globe.is_land(lat, lon).sum()} in global-land-mask"
            )


def searches():
    pacific = np.array([[45, 135.0], [45, -135]])
    excess = geodesy.length_nm(unaided(islands(), pacific, task())[1]) / geodesy.length_nm(pacific)
    print(f"Calm water: {excess - 1:+.3%} on the great circle")
    for case, (boxes, corners) in OBSTACLES.items():
        chart, line = unaided(islands(*boxes), ENDS, task())
        on_grid_nm = min(map(geodesy.length_nm, grid_routes(chart, task())))
        print(
            f"{case}: exact {plane_nm([ENDS[0], *corners, ENDS[1]]):.1f} nm, "
            f"isochrones {geodesy.length_nm(line):.1f}, A* {on_grid_nm:.1f}"
        )
    for name, added, slowing, deadline_hours in (
        ("Standing storm", storm(0.2, 4, 60, 2), 0, np.inf),
        ("The same, due in 41 h", storm(0.2, 4, 60, 2), 0, 41),
        ("Moving storm that slows the ship", storm(-1.5, 4, 60, 2, north_kn=5), 0.3, np.inf),
    ):
        fuel_t, hours = every_route(added, slowing)
        problem = task(added, slowing=slowing, deadline_hours=deadline_hours)
        found, on_grid = routes(problem), routes(problem, "astar")
        print(
            f"{name}: shortest {found.shortest.fuel_t:.2f} t, exhaustive "
            f"{fuel_t[hours <= deadline_hours].min():.2f}, isochrones "
            f"{found.economical.fuel_t:.2f}, A* {on_grid.economical.fuel_t:.2f}"
        )


if __name__ == "__main__":
    searches()
    with tempfile.TemporaryDirectory() as scratch:
        voyages(Path(scratch))
