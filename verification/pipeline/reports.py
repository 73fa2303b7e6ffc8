"""The last stage: a stored run's pages, workbook and CSV."""

import logging
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from aisfuel.schemas.settings import Settings
from aisfuel.verification.pipeline.runner import workers
from aisfuel.verification.report import write

log = logging.getLogger(__name__)

PAGES_A_PROCESS = 200


@dataclass(frozen=True)
class Reports:
    name: str
    store: Path
    run_id: str
    out: Path
    settings: Settings


def write_reports(reports: Reports) -> Path:
    """Write the ships' pages, then the fleet's files. Returns the fleet page."""
    store, run_id, out, settings = reports.store, reports.run_id, reports.out, reports.settings
    imos = write.ships_with_pages(store, run_id, settings)
    log.info("Report: %d ships' pages", len(imos))
    pages = partial(write.write_ship_pages, store, run_id, out=out, settings=settings)
    # Rendering holds the GIL, so large fleets use processes.
    processes = min(workers(settings.run), len(imos) // PAGES_A_PROCESS)
    if processes < 2:
        pages(imos)
    else:
        from joblib import Parallel, delayed

        batches = (imos[i : i + PAGES_A_PROCESS] for i in range(0, len(imos), PAGES_A_PROCESS))
        Parallel(processes, idle_worker_timeout=5)(delayed(pages)(batch) for batch in batches)
    return write.write_fleet(store, run_id, out, settings)
