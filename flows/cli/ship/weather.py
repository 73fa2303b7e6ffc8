"""`aisfuel weather`: fetch ERA5's wind and waves for where and when the fleet sailed."""

import sys
import tempfile
from argparse import ArgumentParser, Namespace
from datetime import UTC, datetime
from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING

from aisfuel.flows.cli.options import add_store_option, store_path
from aisfuel.verification.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def configure(parser: ArgumentParser) -> None:
    add_store_option(parser)
    add = parser.add_argument
    add("--year", type=int, help="default: the year in the settings, else the latest in the store")
    add("--out", type=Path, metavar="DIR", help="where the files go (default: FOLDER/weather)")
    add("--dry-run", action="store_true", help="list the files and their size, and fetch nothing")


def main(args: Namespace) -> None:
    from aisfuel.flows.settings import load_settings
    from aisfuel.verification.report.render.words import count
    from aisfuel.verification.sea.weather import era5

    folder = args.folder or Path()
    run = load_settings(folder).run
    read_from = [path for path in run.weather if not path.is_file()] or [folder / "weather"]
    out = args.out or read_from[0]
    cells = _sailed_cells(args, folder, args.year or run.year)
    published = cells["day"].dt.date <= datetime.now(UTC).date() - era5.DELAY
    if not published.all():
        days = count(cells["day"][~published].nunique(), "day")
        print(f"ERA5 does not have the last {days} yet. Give the command again in a week.")
    downloads = era5.plan(cells[published], (path.name for path in out.glob("*.nc")))
    if not downloads:
        print(f"Nothing to fetch into {out}.")
        return
    for each in downloads:
        size = _size(each.size_bytes)
        print(f"{each.first} to {each.last}  {each.term:<5}  {each.area:<17}  {size:>8}")
    total = _size(sum(each.size_bytes for each in downloads))
    print(f"{count(len(downloads), 'file')} of ERA5 to fetch, {total} at most.", flush=True)
    if not args.dry_run:
        era5.fetch(downloads, out)
        used = out in run.weather if run.weather else out == folder / "weather"
        how = "The next run uses them." if used else f"Give a run `--weather {out}`."
        print(f"Fetched into {out}. {how}")


def _sailed_cells(args: Namespace, folder: Path, year: int | None) -> "pd.DataFrame":
    """From the store. A folder that has none yet is run into a temporary one."""
    from aisfuel.flows.notebook import verify
    from aisfuel.verification.sea.weather.era5 import sailed_cells

    try:
        store = store_path(args)
    except InputError:
        if args.store or not any(folder.glob("ships.*")):
            raise
        print(f"{folder} has not been run yet, so its AIS is read first.", file=sys.stderr)
        with tempfile.TemporaryDirectory() as scratch:
            store = Path(scratch, "store")
            verify(folder, method="cube", store=store, out=Path(scratch, "reports"), year=year)
            return sailed_cells(store, year)
    return sailed_cells(store, year)


def _size(size_bytes: int) -> str:
    return f"{size_bytes / 1e9:.1f} GB" if size_bytes >= 1e9 else f"{ceil(size_bytes / 1e6)} MB"
