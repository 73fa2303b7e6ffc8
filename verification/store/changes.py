"""What changed for each ship between two runs."""

from typing import Any

from aisfuel.verification.errors import InputError
from aisfuel.verification.sql import connect, literal, parquet, script
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run

COLUMNS = ("imo", "field", "before", "after")


def changes(store: Store, before: Run, after: Run) -> list[tuple[Any, ...]]:
    """Rows of `COLUMNS`, by ship, each ship's verdict first. No rows: the runs agree."""
    with connect() as con:
        for view in ("verdicts", "findings"):
            sides = (
                f"SELECT *, {literal(side)} AS side "
                f"FROM {parquet(store.root / name for name in run.tables[view])}"
                for side, run in (("before", before), ("after", after))
            )
            con.execute(f"CREATE VIEW compared_{view} AS {' UNION ALL BY NAME '.join(sides)}")
        return con.execute(script(__file__, "changes")).fetchall()


def run_before(runs: list[Run], run: Run) -> Run:
    """The run that was current for the year when `run` was made."""
    earlier = [r for r in runs if r.year == run.year and r.sequence < run.sequence and not r.trial]
    if not earlier:
        raise InputError(f"the store has no run of {run.year} before {run.run_id} to compare with.")
    return earlier[-1]


def changed_basis(before: Run, after: Run) -> list[str]:
    """A line for each version, setting and input file that differs."""

    def basis(run: Run) -> dict[str, object]:
        settings = {
            f"setting {section}.{name}": value
            for section, values in run.settings.items()
            for name, value in values.items()
            if section != "run" or name == "method"  # the rest shows in the year and the files
        }
        files = {f"file {each.path}": each.sha256[:12] for each in run.inputs}
        return {"version": run.version, "year": run.year} | settings | files

    old, new = basis(before), basis(after)
    return [
        f"{key}: {old.get(key, 'absent')} -> {new.get(key, 'absent')}"
        for key in old | new
        if old.get(key) != new.get(key)
    ]
