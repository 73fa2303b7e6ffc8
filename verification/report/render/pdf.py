"""Documents as PDF/A, set by typst. A document goes in as data, so no text is read as markup."""

import json
import logging
import re
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import typst

from aisfuel.verification.report.render.blocks import (
    COLOURS,
    Block,
    Chart,
    Document,
    Gauge,
    Map,
    Table,
)
from aisfuel.verification.report.render.html import TEMPLATES, render
from aisfuel.verification.report.render.plots import chart_svg
from aisfuel.verification.store.layout import write_atomically

log = logging.getLogger(__name__)

# Controls and non-characters, which PDF/A forbids, and marks that reverse the text after them.
_UNPRINTABLE = re.compile(r"[\0-\t\v-\x1f\x7f-\x9f\ufeff\ufffe\uffff\u202a-\u202e\u2066-\u2069]")


def write_pdf(document: Document, path: Path) -> Path:
    """Logs a warning that names a font to install, if the machine's fonts lack a character."""
    content = {
        "title": document.title,
        "subtitle": document.subtitle,
        "footer": document.footer,
        "draft": document.draft,
        "colours": COLOURS,
        "sections": [
            {
                "heading": section.heading,
                "blocks": [_data(block) for block in section.blocks if _printed(block)],
            }
            for section in document.sections
        ],
    }
    compiler = typst.Compiler(
        TEMPLATES / "document.typ",
        font_paths=_fonts(),
        sys_inputs={"document": json.dumps(_printable(content))},
    )
    try:
        pdf = compiler.compile(pdf_standards="a-2b")  # which refuses a character with no glyph
    except typst.TypstError as error:
        if "PDF/A" not in error.message:
            raise
        log.warning(
            "%s has characters that no installed font can print. For Korean, Chinese and Japanese "
            "install Noto Sans CJK (Debian and Ubuntu: fonts-noto-cjk), for other scripts their "
            "Noto Sans (fonts-noto-core); then write it again.",
            path,
        )
        pdf = compiler.compile()
    assert isinstance(pdf, bytes)
    return write_atomically(path, pdf)


@cache
def _fonts() -> typst.Fonts:
    """The machine's, and typst's own, with which Latin, Greek and Cyrillic always print."""
    return typst.Fonts()


def _printed(block: Block) -> bool:
    return not (isinstance(block, Table) and block.folded)


def _data(block: Block) -> dict[str, Any]:
    match block:
        case Chart():
            return {"kind": "figure", "caption": block.caption, "svg": chart_svg(block)}
        case Gauge():
            return {"kind": "figure", "caption": "", "svg": render("gauge.svg", block=block)}
        case Map():
            return {
                "kind": "map",
                "caption": block.caption,
                "svg": render("map.svg", block=block),
                "lines": [(line.label, line.colour, line.dashed) for line in block.lines],
            }
    return {"kind": block.kind, **asdict(block)}


def _printable(value: object) -> object:
    if isinstance(value, dict):
        return {key: _printable(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(inner) for inner in value]
    return _UNPRINTABLE.sub(" ", value) if isinstance(value, str) else value
