"""Which of a ship's filings counts, and whether one corrects another."""

from datetime import UTC, date, datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aisfuel.schemas.reported import REPORTED
from aisfuel.schemas.table import conform
from aisfuel.verification.cases.corrections import is_corrected
from aisfuel.verification.cases.filings import choose

NEW_YEAR, JULY, NEXT_YEAR = (
    datetime(year, month, 1, tzinfo=UTC) for year, month in ((2025, 1), (2025, 7), (2026, 1))
)
MARCH, MAY = date(2026, 3, 30), date(2026, 5, 4)


def filing(hfo_t, start=NEW_YEAR, end=NEXT_YEAR, **more):
    period = {"imo": 9000015, "start_time": start, "end_time": end}
    return period | {"hfo_t": float(hfo_t), "source_file": f"{hfo_t}.csv"} | more


def seen(hfo_t, run, **more):
    return filing(hfo_t, run_sequence=run, sequence=run, first_run_id=f"run-{run}", **more)


def chosen(in_files, in_store=()):
    filings = choose(conform(pd.DataFrame(in_files), REPORTED), in_store)
    return sorted(filings.counting["hfo_t"]), [finding.code for _, finding in filings.findings]


@pytest.mark.parametrize(
    ("in_files", "in_store", "counts", "codes"),
    [
        pytest.param(
            [filing(900, filed_date=MAY), filing(1000, filed_date=MARCH)],
            [seen(900, 1, filed_date=MAY), seen(1000, 2, filed_date=MARCH)],
            [900],
            ["report_replaced"],
            id="the date of filing beats the order of arrival",
        ),
        pytest.param(
            [filing(900), filing(1000)], [seen(1000, 1)], [900], ["report_replaced"], id="arrival"
        ),
        pytest.param(
            [filing(900), filing(1000)], [], [1000], ["periods_overlap"], id="no order to tell"
        ),
        pytest.param(
            [filing(1000)], [seen(1000, 1), seen(900, 2)], [1000], [], id="the later is taken away"
        ),
        pytest.param(
            [filing(400, end=JULY), filing(600, start=JULY)], [], [400, 600], [], id="two halves"
        ),
        pytest.param(
            [filing(400, end=JULY), filing(600, start=JULY), filing(1100)],
            [seen(400, 1, end=JULY), seen(600, 1, start=JULY)],
            [1100],
            ["report_replaced"] * 2,
            id="a year replaces its halves",
        ),
        pytest.param(
            [filing(1000), filing(400, end=JULY)],
            [seen(1000, 1)],
            [400],
            ["periods_overlap"],
            id="a half leaves the rest of the year open",
        ),
    ],
)
def test_the_latest_filing_counts(in_files, in_store, counts, codes):
    assert chosen(in_files, in_store) == (counts, codes)


@given(st.lists(st.sampled_from([None, MARCH, MAY]), min_size=2, max_size=4), st.randoms())
def test_versions_are_never_added_up_whatever_the_order_of_the_rows(dates, random):
    versions = [filing(1000 + n, filed_date=day) for n, day in enumerate(dates)]
    counts, _ = chosen(versions)
    assert len(counts) == 1
    assert chosen(random.sample(versions, len(versions)))[0] == counts


def versions(*reports):
    return [
        report | {"version": n, "counts": n == len(reports), "first_run_id": f"run-{n}"}
        for n, report in enumerate(reports, 1)
    ]


HALVES = [
    half | {"version": 1, "counts": True, "first_run_id": half["source_file"]}
    for half in (filing(400, end=JULY), filing(600, start=JULY))
]


@pytest.mark.parametrize(
    ("filings", "code", "corrected"),
    [
        (versions(filing(500)), "fuel_below_range", False),
        (versions(filing(500), filing(700)), "fuel_below_range", True),
        (versions(filing(500), filing(500, distance_nm=9.0)), "fuel_below_range", False),
        (versions(filing(500), filing(500, distance_nm=9.0)), "distance_below_ais", True),
        (versions(filing(500), filing(700), filing(500)), "fuel_below_history", False),
        (versions(filing(500), filing(700)), "periods_overlap", False),
        (versions(filing(500), filing(700)), "sailing_not_reported", False),
        (HALVES, "fuel_below_range", False),
        (HALVES, None, True),
    ],
)
def test_a_correction_changes_a_figure_that_is_in_question(filings, code, corrected):
    findings = [{"code": code, "severity": "review"}] if code else []
    assert is_corrected(filings, findings, decisions=[]) is corrected
