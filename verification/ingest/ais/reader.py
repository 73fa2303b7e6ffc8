"""Read one AIS file, whatever its form, into a folder of clean Parquet."""

import re
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais.mapping import NotAisError, map_columns
from aisfuel.verification.ingest.ais.output import Output, combine
from aisfuel.verification.ingest.ais.rows import Kind
from aisfuel.verification.ingest.ais.sources import sources
from aisfuel.verification.ingest.ais.sources.source import Source, Workspace
from aisfuel.verification.ingest.ais.table import Table
from aisfuel.verification.ingest.files.flatten import numbers_in_name
from aisfuel.verification.ingest.files.parts import Part, open_parts
from aisfuel.verification.ingest.files.sheets import not_a_table
from aisfuel.verification.ingest.parse.headers import mapping_hint

# What vendors, Spark and Delta Lake call the files that describe a delivery.
_SIDE_FILE = re.compile(
    r"(?:.*[ _.-])?(?:manifest|meta_?data|schema|(?:check|md5|sha\d*)sums?|index|catalog|info|"
    r"summary|status|terms|notes?|citation|dictionary|fields|query|request|files|file_?list|"
    r"listing|stats|statistics|config|params|order|receipt|(?<!\.)log)(?:[ _.-].*)?"
    r"|_.*|\d{20}\.json",
    re.IGNORECASE,
)
_NOT_AIS = "If it is not AIS, move it away."
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first", None: ""}


@dataclass(frozen=True)
class Reading:
    """How one table of a file was read."""

    name: str
    """The member of an archive or sheet of a workbook; empty for a plain file."""
    layout: str
    format: str
    encoding: str
    delimiter: str
    columns: dict[str, str]
    units: dict[str, str]
    time_zone: str
    date_order: str
    unread: list[str]
    """The headers that were not read."""


@dataclass(frozen=True)
class AisSummary:
    """What a file held. The rows read are the sum of the other four counts."""

    rows_read: int
    positions: int
    statics: int
    other_messages: int
    rows_unreadable: int
    warnings: list[str]
    readings: list[Reading]


def ingest_ais(
    path: Path,
    folder: Path,
    settings: InputSettings,
    *,
    scratch: Path,
    threads: int,
    memory_mb: int,
) -> AisSummary:
    """Write the tables of `schemas.ais` for the file at `path` into `folder`.

    Raises InputError if the file is not AIS, is ambiguous, or has rows but no usable one.
    """
    scratch.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory(dir=scratch, prefix="ais-") as own,
        Workspace(Path(own), threads, memory_mb) as workspace,
    ):
        file = _FileReader(path, workspace)
        for part in open_parts(path, settings, Path(own)):
            file.read(part)
        if file.refusals and not file.outputs:
            raise file.refusals[0]
        combine(file.outputs, folder)
    counts = sum((output.counts for output in file.outputs), Counter[Kind]())
    rows = [counts[kind] for kind in Kind if kind != Kind.NOTHING]
    if not sum(rows) and not file.warnings:
        file.warnings.append("the file has no rows.")
    positions, statics, others, unreadable = rows
    return AisSummary(
        sum(rows), positions, statics, others, unreadable, file.warnings, file.readings
    )


@dataclass
class _FileReader:
    """Reads the tables of one file: its sheets, or the members of an archive."""

    path: Path
    workspace: Workspace
    outputs: list[Output] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    refusals: list[InputError] = field(default_factory=list)
    """Of tables that are not AIS. The first is raised if the file has no other table."""

    def read(self, part: Part) -> None:
        is_side_file = bool(_SIDE_FILE.fullmatch(Path(part.name).name))
        if part.damage_warning:
            self._warn(part.name, part.damage_warning)
        if part.format == "unknown":
            self._skip(part.name, not_a_table(part), is_side_file)
            return
        for source in sources(part, self.workspace):
            if not source.headers and not source.sample:
                continue
            try:
                mapping = map_columns(source, self.workspace)
            except NotAisError as error:
                doubt = f" Also, {part.encoding_warning}" if part.encoding_warning else ""
                harmless = (is_side_file and not _has_track(source)) or _is_lone_object(source)
                self._skip(source.name, InputError(f"{error}{doubt} {_NOT_AIS}"), harmless)
            else:
                folder = self.workspace.scratch / f"table-{len(self.outputs)}"
                self._read_table(
                    part, Table(mapping, self.workspace, folder, self._member(source.name))
                )

    def _member(self, name: str) -> str:
        return name.removeprefix(str(self.path)).lstrip("/, ")

    def _warn(self, name: str, warning: str) -> None:
        self.warnings.append(": ".join(filter(None, (self._member(name), warning))))

    def _skip(self, name: str, error: InputError, harmless: bool) -> None:
        if not harmless:
            self.refusals.append(error)
        hint = "" if harmless else f" If it is AIS, map it. {mapping_hint('FILE')}"
        self._warn(name, f"not read, as it does not have the headers of AIS.{hint}")

    def _read_table(self, part: Part, table: Table) -> None:
        self.outputs.append(table.read())
        mapping, source = table.mapping, table.mapping.source
        for warning in table.warnings():
            self._warn(source.name, warning)
        fields = {} if source.format == "NMEA" else table.fields
        columns = {name: field.header for name, field in fields.items()}
        used = set(mapping.positions)
        if mapping.sentences:
            columns["nmea"] = mapping.sentences.header
            used.add(mapping.sentences.position)
        self.readings.append(
            Reading(
                table.member,
                "NMEA 0183" if mapping.sentences else mapping.vendor.name,
                source.format,
                part.encoding,
                source.delimiter,
                columns,
                {name: field.unit for name, field in fields.items() if field.unit},
                table.zone_note,
                _ORDERS[table.order],
                [h or f"column {n + 1}" for n, h in enumerate(source.headers) if n not in used],
            )
        )


def _has_track(source: Source) -> bool:
    """True if several rows hold what could be a position, or an MMSI."""

    def is_fix(row: list[str]) -> bool:
        angles = [cell for cell in row if re.fullmatch(r"-?\d{1,3}[.,]\d{2,}", cell)]
        return len(angles) > 1 or any("mmsi" in numbers_in_name(c, whole=True) for c in row)

    return sum(map(is_fix, source.sample)) > 2


def _is_lone_object(source: Source) -> bool:
    """True for a document of one object, such as the answer to a request that found nothing."""
    return source.format in ("JSON", "XML") and len(source.sample) == 1
