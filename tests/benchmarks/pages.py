"""CPU time and size of the reports, on synthetic data.

usage: python -m tests.benchmarks.pages [FOLDER]

One ship-year of two million records; the sample fleet's pages; and the fleet's files with the
sample's results repeated to 5,000 ships. Each time is the least of three tries, with the modules
loaded. FOLDER keeps the files. Exits 1 if the large ship's page is over its limits.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import aisfuel
from aisfuel import sample_data
from aisfuel.schemas.settings import Settings
from aisfuel.verification.report.folder import Folder
from aisfuel.verification.report.request import write_reports
from aisfuel.verification.report.results import current_run_id, open_run
from aisfuel.verification.report.write import ships_with_pages, write_fleet_files, write_ship_pages
from tests.benchmarks.noaa import imo_number, make_folder

SETTINGS = Settings()
FLEET = 5000


def cpu_s(work):
    def once():
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(3))


def verified(folder):
    aisfuel.verify(folder)
    return folder / "store", current_run_id(folder / "store", [], None), folder / "reports"


def one_ship(folder):
    (store, run_id, out), imos = verified(make_folder(folder, 2_000_000, 1)), [imo_number(0)]
    page_s = cpu_s(lambda: write_ship_pages(store, run_id, imos, out, SETTINGS))
    pdf_s = cpu_s(lambda: list(write_reports(store, run_id, imos, "pdf", out, SETTINGS)))
    page_kb, pdf_kb = (
        next(out.glob(f"ships/*.{kind}")).stat().st_size / 1000 for kind in ("html", "pdf")
    )
    print(f"page, 2 million records: {page_s:.2f} CPU s (limit 0.5), {page_kb:.0f} kB (limit 1000)")
    print(f"PDF of the same: {pdf_s:.2f} CPU s, {pdf_kb:.0f} kB")
    return page_s <= 0.5 and page_kb < 1000


def fleet(folder):
    shutil.copytree(sample_data.FOLDER, folder, dirs_exist_ok=True)
    store, run_id, out = verified(folder)
    imos = ships_with_pages(store, run_id, SETTINGS)
    page_s = cpu_s(lambda: write_ship_pages(store, run_id, imos, out, SETTINGS)) / len(imos)
    print(f"page, among the sample's {len(imos)}: {1000 * page_s:.0f} CPU ms")

    with open_run(store, run_id) as (con, run):
        for view in ("verdicts", "findings", "voyages", "assumptions"):
            con.execute(
                f"CREATE TEMP TABLE {view} AS SELECT v.* REPLACE (imo + 10000000 * n AS imo) "
                f"FROM {view} v, range({FLEET // len(imos)}) AS copies(n)"
            )
        many = Folder(folder / "many", run)
        fleet_s = cpu_s(lambda: write_fleet_files(con, run, many))
        (ships, voyages) = (len(con.table(view)) for view in ("verdicts", "voyages"))
    print(
        f"fleet page ({many.fleet('.html').stat().st_size / 1e6:.1f} MB), workbook and CSV of "
        f"{ships:,} ships with {voyages:,} voyages: {fleet_s:.1f} CPU s"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(sys.argv[1] if sys.argv[1:] else scratch)
        within_limits = one_ship(root / "one")
        fleet(root / "fleet")
    sys.exit(not within_limits)
