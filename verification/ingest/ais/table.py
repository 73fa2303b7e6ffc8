"""Read one table of an AIS file, and check the choices that were made against all of its rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aisfuel.schemas.settings.reading import DateOrder
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais.cells import Field, Quantity
from aisfuel.verification.ingest.ais.layouts import candidates
from aisfuel.verification.ingest.ais.mapping import Mapping, has_whole_numbers, map_columns
from aisfuel.verification.ingest.ais.output import Output
from aisfuel.verification.ingest.ais.plausibility import (
    Plausibility,
    Sample,
    sample_draughts,
    sample_of,
)
from aisfuel.verification.ingest.ais.rows import VITAL, Kind, classify
from aisfuel.verification.ingest.ais.sources import nmea
from aisfuel.verification.ingest.ais.sources.source import Block, Workspace
from aisfuel.verification.ingest.ais.time_cells import Times
from aisfuel.verification.ingest.files.sheets import split_line
from aisfuel.verification.ingest.parse.headers import mapping_hint, zone_in

_FAULTS_KEPT = 1000


@dataclass
class Table:
    """One table, and what reading it has shown."""

    mapping: Mapping
    workspace: Workspace
    folder: Path
    member: str
    order: DateOrder | None = None
    fields: dict[str, Field] = field(default_factory=dict)
    plausibility: Plausibility = field(default_factory=Plausibility)
    _first_fault: str = ""
    _wordy_faults: list[tuple[int, str]] = field(default_factory=list)
    """Lines that were set aside and have no long number, as a header has none."""

    def read(self) -> Output:
        """Write the rows. They are read again if a later one overturns a choice."""
        source, timing = self.mapping.source, self.mapping.timing
        usual = self.mapping.vendor.date_order
        self.order = timing.date_order(source, self.workspace, usual, False) if timing else None
        self.fields = dict(self.mapping.fields)
        output = self._write()
        times = self.fields.get("time")
        if timing and isinstance(times, Times) and times.undecided:
            order = timing.date_order(source, self.workspace, usual, True)
            if order != self.order:
                self.order = order
                output = self._write()
        if self._rescale():
            output = self._write()
        self._refuse_second_header()
        self._refuse_unusable(output)
        return output

    @property
    def zone_note(self) -> str:
        source, timing = self.mapping.source, self.mapping.timing
        return timing.zone(source)[1] if timing else ""

    def warnings(self) -> Iterator[str]:
        source = self.mapping.source
        yield from source.warnings
        for name, column in self.fields.items():
            if name not in VITAL and (unread := sorted(column.unread - {column.header})):
                yield (
                    f"column {column.header!r} has cells that cannot be read, such as "
                    f"{unread[0][:40]!r}. They are left blank."
                )
        if self.mapping.static and "message" not in self.fields:
            yield "no position or speed columns, so it is read as static data alone."
        if (timing := self.mapping.timing) and "assumed" in self.zone_note:
            remarks = {"title": _local_zone_in(source.title), "header": timing.unknown_remark}
            for place, words in remarks.items():
                if words:
                    yield (
                        f"the {place} mentions {words}, but the times were read as UTC. If that "
                        "is wrong, set `time_zone` under [input] in aisfuel.toml."
                    )
        yield from self.plausibility.warnings()

    def _write(self) -> Output:
        mapping, source = self.mapping, self.mapping.source
        if mapping.timing:
            times = mapping.timing.field(self.order, source)
            self.fields = {"time": times} | self.fields | {"time": times}
        if mapping.sentences:
            decoded = self._decoded(mapping, mapping.sentences.position)
            source, wanted, fields = decoded.source, decoded.positions, decoded.fields
        else:
            wanted, fields = mapping.positions, self.fields
        usual = Kind.STATIC if mapping.static else Kind.POSITION

        def work(block: Block) -> tuple[pa.RecordBatch, Sample]:
            batch = classify(source, fields, usual, block)
            return batch, sample_of(batch, sample_draughts(fields.get("draught_m"), block))

        self.plausibility, self._first_fault, self._wordy_faults = Plausibility(), "", []
        line, memory_mb = source.first_line, self.workspace.memory_mb
        with Output(self.folder, self.member, line, memory_mb) as output:
            for batch, sample in self.workspace.map(work, source.blocks(wanted)):
                output.take(batch)
                self.plausibility.add(sample, line)
                self._note_faults(batch, line)
                line += len(batch)
            output.flush()
        return output

    def _decoded(self, mapping: Mapping, position: int) -> Mapping:
        """The mapping of the table's NMEA sentences, decoded, each with the time of its row."""
        assert mapping.timing
        times = self.fields["time"]

        def timed(block: Block) -> tuple[np.ndarray, pa.Array]:
            return times.values(block), block.cells[position]

        blocks = mapping.source.blocks(sorted({*mapping.positions, position}))
        rows = self.workspace.map(timed, blocks)
        log = nmea.from_column(mapping.source, rows, mapping.timing.is_receipt, self.workspace)
        decoded = map_columns(log, self.workspace)
        assert decoded.timing
        own_times = decoded.timing.field(None, log)
        return replace(decoded, fields={"time": own_times} | decoded.fields)

    def _rescale(self) -> bool:
        """Change the unit of whole numbers that prove it wrong. True if any has changed."""
        changes = {}
        if scale := {10: 0.1, 0.1: 1}.get(self.plausibility.speed_scale()):
            changes["sog_kn"] = scale, f"{'kn' if scale == 1 else '0.1 kn'} (from the way made)"
        if self.plausibility.has_decimetres():
            changes["draught_m"] = 0.1, "0.1 m (too deep for metres)"
        source, before = self.mapping.source, dict(self.fields)
        for name, (factor, unit) in changes.items():
            column = self.fields.get(name)
            if (
                isinstance(column, Quantity)
                and name not in self.mapping.stated_units
                and has_whole_numbers(source, self.workspace, column.positions[0])
                and column.factor != factor
            ):
                self.fields[name] = replace(column, unit=unit, factor=factor, _known={})
        return self.fields != before

    def _note_faults(self, batch: pa.RecordBatch, first_line: int) -> None:
        if batch["reason"].null_count == len(batch) or len(self._wordy_faults) >= _FAULTS_KEPT:
            return
        rows = np.flatnonzero(batch["kind"].to_numpy() == Kind.UNREADABLE)
        contents = batch["content"].take(rows)
        if len(rows) and not self._first_fault:
            reason, content = batch["reason"][int(rows[0])], contents[0].as_py()
            self._first_fault = f"Line {first_line + rows[0]}: {reason}, in {content[:120]!r}"
        wordy = np.flatnonzero(pc.invert(pc.match_substring_regex(contents, r"\d{4}")))
        self._wordy_faults += [
            (first_line + int(rows[n]), contents[int(n)].as_py()) for n in wordy[:_FAULTS_KEPT]
        ]

    def _refuse_second_header(self) -> None:
        """Files that were joined end to end may have their columns in another order."""
        source = self.mapping.source
        for line, content in self._wordy_faults if source.header_rows else ():
            cells = split_line(content, source.delimiter or ",")
            if len(candidates(cells, source.settings)) > 2 and not self.mapping.sentences:
                raise InputError(
                    f"{source.name}, line {line}: a second header, with other columns than "
                    "the first. Split the file there."
                )

    def _refuse_unusable(self, output: Output) -> None:
        counts, name = output.counts, self.mapping.source.name
        if counts[Kind.POSITION] or counts[Kind.STATIC]:
            return
        if counts[Kind.UNREADABLE]:
            raise InputError(
                f"{name}: no usable row; {counts[Kind.UNREADABLE]:,} cannot be read. "
                f"{self._first_fault}. Correct the file, or map its columns. {mapping_hint(name)}"
            )
        if counts[Kind.OTHER]:
            raise InputError(
                f"{name}: no usable row; none of its {counts[Kind.OTHER]:,} messages "
                "is a ship's position or static data. Move the file away."
            )


def _local_zone_in(title: str) -> str:
    """The words of a title that name a zone other than UTC."""
    for words in re.findall(r"(?:UTC|GMT) ?[+-][\d:]+|[\w/]+(?: [Tt]ime)?", title):
        is_zone_name = not words.isalpha() or words.isupper() or not words.isascii()
        zone = zone_in(words) if is_zone_name else None
        if zone and str(zone) != "UTC":
            return str(words)
    return ""
