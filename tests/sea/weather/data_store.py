"""A stand-in for the Climate Data Store on this machine, after the source of its client.

It follows `cdsapi` 0.7.7 and `ecmwf-datastores-client` 0.5.3, and serves synthetic weather.
"""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd

from tests.sea.weather.files import dataset

KEY = "dummy-key"
FIELDS = {
    "10m_u_component_of_wind": ("u10", (8, {"units": "m s**-1"})),
    "10m_v_component_of_wind": ("v10", (0, {"units": "m s**-1"})),
    "sea_surface_temperature": ("sst", (290, {"units": "K"})),
    "significant_height_of_combined_wind_waves_and_swell": ("swh", (2, {"units": "m"})),
    "mean_wave_period": ("mwp", (8, {"units": "s"})),
    "mean_wave_direction": ("mwd", (270, {"units": "Degree true"})),
}


def netcdf(request):
    """The days, hours and area asked for, on a coarser grid."""
    (year,), (month,), (north, west, south, east) = map(request.get, ("year", "month", "area"))
    times = [f"{year}-{month}-{day} {time}" for day in request["day"] for time in request["time"]]
    grid = np.arange(north, south - 1, -2.5), np.arange(west, east + 1, 2.5)
    data = dataset(pd.to_datetime(times), *grid, **dict(map(FIELDS.get, request["variable"])))
    return bytes(data.rename(time="valid_time").to_netcdf(engine="scipy"))


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["inputs"]
        if self.headers["PRIVATE-TOKEN"] != KEY:
            return self.reply({"title": "Authentication failed"}, 401)
        assert self.path == "/retrieve/v1/processes/reanalysis-era5-single-levels/execution"
        jobs = self.server.jobs
        jobs.append(request)
        job = f"{self.server.url}/retrieve/v1/jobs/{len(jobs) - 1}"
        return self.reply({"links": [{"rel": "monitor", "href": job}]})

    def do_GET(self):
        match self.path.partition("?")[0].split("/")[1:]:
            case ["retrieve", "v1", "jobs", job]:
                failed = self.server.faults.get(int(job)) == "failed"
                self.reply({"status": "failed" if failed else "successful"})
            case ["retrieve", "v1", "jobs", job, "results"]:
                file = {"href": f"/files/{job}", "file:size": len(self.file(job))}
                self.reply({"title": "The job failed", "asset": {"value": file}})
            case ["files", job]:
                cut = self.server.faults.get(int(job)) == "cut short"
                self.reply(self.file(job)[: 100 if cut else None])
            case _:
                self.reply({})

    def do_HEAD(self):
        self.do_GET()

    def file(self, job):
        archive = self.server.faults.get(int(job)) == "archive"
        return b"PK\x03\x04" if archive else netcdf(self.server.jobs[int(job)])

    def reply(self, body, status=200):
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    """The server has its `url`, the `jobs` asked of it, and the `faults` to give, by job number."""
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.jobs, server.faults = f"http://127.0.0.1:{server.server_port}", [], {}
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
