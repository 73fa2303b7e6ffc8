"""What changed for each ship between two runs."""

from collections import defaultdict
from typing import Any

from aisfuel.verification.errors import InputError
from aisfuel.verification.sql import connect, literal, parquet, script
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run

COLUMNS = ("imo", "field", "before", "after")

_FILES_NAMED = 3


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


def changed_settings(before: Run, after: Run) -> list[str]:
    """The names of the settings that differ. One that only one version has is not among them."""
    old, new = _settings(before), _settings(after)
    return [name for name in new if name in old and old[name] != new[name]]


def changed_basis(before: Run, after: Run) -> list[str]:
    """A line for each version and setting that differs, and one for each kind of input file."""
    old, new = (
        {"version": run.version, "year": run.year}
        | {f"setting {name}": value for name, value in _settings(run).items()}
        for run in (before, after)
    )
    lines = [
        f"{key}: {old[key]} -> {new[key]}" for key in new if old.get(key, new[key]) != new[key]
    ]
    old_files, new_files = (
        {(each.kind, each.path): each.sha256 for each in run.inputs} for run in (before, after)
    )
    files = defaultdict(list)
    for kind, path in old_files | new_files:
        was, now = old_files.get((kind, path)), new_files.get((kind, path))
        if was != now:
            files[kind, "new" if not was else "changed" if now else "gone"].append(path)
    for (_, how), paths in files.items():
        lines += [f"file {path}: {how}" for path in paths[:_FILES_NAMED]]
        if len(paths) > _FILES_NAMED:
            lines[-1] += f", as are {len(paths) - _FILES_NAMED:,} more of its kind"
    return lines


def _settings(run: Run) -> dict[str, object]:
    return {
        f"{section}.{name}": value
        for section, values in run.settings.items()
        for name, value in values.items()
        if section != "run" or name == "method"  # the rest shows in the year and the files
    }
