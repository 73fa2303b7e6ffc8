"""`aisfuel init`: a folder to fill in, or the sample fleet."""

import shlex
import shutil
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from aisfuel.verification.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="made if it does not exist")
    parser.add_argument("--sample", action="store_true", help="write the synthetic sample fleet")


def main(args: Namespace) -> None:
    from aisfuel.flows.cli.templates import write_settings, write_tables
    from aisfuel.sample_data import FOLDER

    with tempfile.TemporaryDirectory() as scratch:
        made = Path(scratch)
        write_settings(made)
        if not args.sample:
            write_tables(made)
        _merge([made, FOLDER] if args.sample else [made], args.folder)
    what = "the synthetic sample fleet" if args.sample else "the templates"
    first = "" if args.sample else "Fill in ships.csv and reported.csv, and put the AIS in ais/. "
    print(
        f"Wrote {what} to {args.folder}.\n{first}Next: aisfuel run {shlex.quote(str(args.folder))}"
    )


def _merge(sources: list[Path], folder: Path) -> None:
    """Copy what is missing, and nothing at all if a file of the user's is in the way."""
    files = {folder / f.relative_to(s): f for s in sources for f in s.rglob("*") if f.is_file()}
    if taken := [
        str(t) for t, f in files.items() if t.exists() and t.read_bytes() != f.read_bytes()
    ]:
        raise InputError(f"{', '.join(sorted(taken))}: already there. Give an empty or new folder.")
    (folder / "ais").mkdir(parents=True, exist_ok=True)
    for target, file in files.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, target)
