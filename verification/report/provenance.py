"""Which run, settings and files a report rests on."""

import hashlib
from itertools import groupby
from pathlib import PurePath

from aisfuel.schemas.settings import Settings
from aisfuel.verification.report.render.blocks import Banner, Block, Section, Table, Text
from aisfuel.verification.report.render.words import BLANK, figure, moment
from aisfuel.verification.report.results import Row, Run
from aisfuel.verification.report.terms import METHODS, spelt

_FILES_LISTED = 8


def footer(run: Run) -> str:
    return f"aisfuel {run.version} · {'trial ' if run.trial else ''}run {run.run_id}"


def standing(run: Run) -> list[Banner]:
    """A warning, if these are not the results that count."""
    label = "Trial run" if run.trial else "Past run"
    return [] if run.current else [Banner(label, "These are not the year's current results.")]


def run_section(run: Run) -> Section:
    """Pages get sent on, so it names files but none of the machine's folders."""
    defaults = Settings().model_dump(mode="json")
    settings = [
        (f"{section}.{key}", value, value != defaults.get(section, {}).get(key))
        for section in ("input", "track", "fuel", "iso", "verdict")
        for key, value in run.settings.get(section, {}).items()
    ]
    changed = "; ".join(f"{name} = {value}" for name, value, differs in settings if differs)
    inputs = [
        row
        for kind, files in groupby(run.inputs, lambda file: file["kind"])
        for row in _input_rows(kind, list(files))
    ]
    blocks: list[Block] = [
        Text(
            f"Run {run.run_id} of {moment(run.created_at)} UTC, by aisfuel {run.version}. "
            f"Method “{run.method}”: {METHODS[run.method]}. "
            + (
                f"Settings other than the defaults: {changed}."
                if changed
                else "The settings are the defaults."
            )
        ),
        Table("Input files", ["Kind", "File", "Rows", "Unreadable", "SHA-256"], "llrrh", inputs),
        Table(
            "Every setting of the calculation",
            ["Setting", "Value"],
            "ll",
            [[name, BLANK if value is None else str(value)] for name, value, _ in settings],
            folded=True,
        ),
    ]
    return Section("Run and inputs", blocks)


def _input_rows(kind: str, files: list[Row]) -> list[list[str]]:
    def row(name: str, some: list[Row], sha256: str) -> list[str]:
        counts = [
            [f[key] for f in some if f[key] is not None] for key in ("rows_read", "rows_unreadable")
        ]
        return [spelt(kind), name, *(figure(sum(n) if n else None) for n in counts), sha256]

    if len(files) <= _FILES_LISTED:
        return [row(PurePath(file["path"]).name, [file], file["sha256"]) for file in files]
    joined = "".join(sorted(file["sha256"] for file in files))
    name = f"{len(files):,} files, listed in the workbook (hash of their sorted hashes)"
    return [row(name, files, hashlib.sha256(joined.encode()).hexdigest())]
