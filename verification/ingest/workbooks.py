"""The cells of a spreadsheet."""

from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from verification.errors import InputError
from verification.ingest.parts import Part


def worksheets(part: Part) -> Iterator[tuple[str, list[list[Any]]]]:
    """The name and cells of each sheet."""
    try:
        with part.path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            for name in book.sheet_names:
                yield name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except CalamineError as error:
        raise InputError(
            f"{part.name}: the workbook cannot be opened ({error}). "
            "Save it again as .xlsx, without a password."
        ) from None
