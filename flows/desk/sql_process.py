"""Answers one query from standard input. It is a process of its own, so that it can be killed.

usage: python -m aisfuel.flows.desk.sql_process STORE FORMAT ROWS
"""

import json
import sys
from pathlib import Path

from aisfuel.flows.cli.output import Row, print_rows
from aisfuel.verification.errors import InputError
from aisfuel.verification.faults import explain
from aisfuel.verification.store.confined import open_confined_query

_MOST_CHARACTERS = 50_000_000
_CELL_CHARACTERS = 500


def _cell(value: object) -> tuple[str, bool]:
    """Its text for a page, and whether it is a number."""
    if isinstance(value, float):
        return f"{value:.7g}" if abs(value) < 1e7 else f"{value:.0f}", True
    text = "" if value is None else str(value)
    cut = text[:_CELL_CHARACTERS] + "…" * (len(text) > _CELL_CHARACTERS)
    return cut, type(value) is int


def _answer(store: Path, sql: str, form: str, most: int) -> None:
    rows: list[Row] = []
    size = 0
    with open_confined_query(store, sql) as con:
        names = [column[0] for column in con.description]
        while len(rows) <= most and size <= _MOST_CHARACTERS and (row := con.fetchone()):
            rows.append(row)
            size += sum(len(str(value)) for value in row)
    is_whole = len(rows) <= most and size <= _MOST_CHARACTERS
    if form == "page":
        cells = [[_cell(value) for value in row] for row in rows[:most]]
        json.dump({"names": names, "rows": cells, "is_whole": is_whole}, sys.stdout)
    elif is_whole:
        print_rows(names, rows, "csv")
    else:  # a file that was cut short would pass for the whole answer
        raise InputError(
            f"the answer has more than {most:,} rows or {_MOST_CHARACTERS // 10**6} MB. "
            "Narrow the query, or use `aisfuel query --format csv`."
        )


if __name__ == "__main__":
    try:
        _answer(Path(sys.argv[1]), sys.stdin.read(), sys.argv[2], int(sys.argv[3]))
    except Exception as error:
        if not (explained := explain(error)):
            raise
        sys.exit(explained[0])
