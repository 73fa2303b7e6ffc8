"""`aisfuel inspect`: say how a file is read, storing nothing."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from aisfuel.flows.cli.options import settings_beside
from aisfuel.flows.cli.output import Row, print_rows
from aisfuel.verification.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from aisfuel.verification.ingest.inspection import Inspection

_KINDS = ("ais", "ships", "reported", "mrv", "onboard")
_DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", " ": "space"}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file, folder or glob")
    parser.add_argument("--kind", choices=_KINDS, help="default: as the headers suggest")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--rows", action="store_true", help="print only the clean rows, as CSV")
    instead.add_argument(
        "--mapping", action="store_true", help="print only a mapping to paste into aisfuel.toml"
    )


def main(args: Namespace) -> None:
    from aisfuel.verification.ingest.files.paths import find_files
    from aisfuel.verification.ingest.inspection import clean_rows, guess_kind, inspect

    # Messages name a member of an archive as if the archive were a folder.
    archive = next((p for p in args.file.parents if args.mapping and p.is_file()), None)
    place = archive or args.file
    if not (paths := find_files([place])):
        raise InputError(f"{place}: the folder holds no data. Check the path.")
    settings = settings_beside(place).input
    if args.mapping:
        from aisfuel.verification.ingest.mappings import likeliest_kind, suggest_mapping

        print(suggest_mapping(args.kind or likeliest_kind(paths[0], settings), paths, settings))
        return
    kind = args.kind or guess_kind(paths[0], settings)
    if args.rows:
        batches = clean_rows(kind, paths, settings)
        first = next(batches)
        print_rows(list(first[0].columns), _rows(chain([first], batches)), "csv")
        return
    print(f"kind: {kind}" + ("" if args.kind else " (guessed; --kind sets it)"))
    for inspection in inspect(kind, paths, settings):
        _show(inspection)


def _rows(batches: Iterable[tuple["pd.DataFrame", list[str]]]) -> Iterator[Row]:
    for frame, remarks in batches:
        for remark in remarks:
            print(f"aisfuel: {_printable(remark)}", file=sys.stderr)
        yield from frame.astype(object).where(frame.notna(), None).to_numpy().tolist()


def _show(inspection: "Inspection") -> None:
    for reading in inspection.readings:
        print(f"\n{_printable(reading.name)}")
        _show_facts(reading.facts)
        if reading.columns:
            print()
            print_rows(("header", "read as", "in"), reading.columns)
    print()
    _show_facts(inspection.facts)
    for remark in inspection.remarks:
        print(f"! {_printable(remark)}")


def _show_facts(facts: dict[str, str]) -> None:
    for label, value in facts.items():
        if value:
            print(f"{label}: {_printable(_DELIMITERS.get(value, value))}")


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
