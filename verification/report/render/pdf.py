"""Documents as PDF/A, set by typst. A document goes in as data, so no text is read as markup."""

import json
import logging
import re
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import typst

from aisfuel.verification.errors import InputError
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
from aisfuel.verification.store.atomic import write_atomically

log = logging.getLogger(__name__)

# Controls and non-characters, which PDF/A forbids, and marks that reverse the text after them.
_UNPRINTABLE = re.compile(r"[\0-\t\v-\x1f\x7f-\x9f\ufeff\ufffe\uffff\u202a-\u202e\u2066-\u2069]")


_MISSING_FONT = (
    "has characters that no installed font can print. For Korean, Chinese and Japanese install "
    "Noto Sans CJK (Debian and Ubuntu: fonts-noto-cjk), for other scripts their Noto Sans "
    "(fonts-noto-core); then write it again."
)


def write_pdf(document: Document, path: Path) -> Path:
    """A report, in small type. Logs a font to install, if the machine's lack a character."""
    return write_atomically(path, _archival(_compiler(document), str(path), must_print=False))


def letter_pdf(
    document: Document,
    logo: Path | None = None,
    keywords: Sequence[str] = (),
    *,
    must_print: bool = False,
) -> bytes:
    """A letter or a Statement. With `must_print`, a character that no font has is an error."""
    remedy = "Give `logo` under [report] a PNG, JPEG or SVG file."
    if logo and not logo.is_file():
        raise InputError(f"the logo {logo} is not there. {remedy}")
    compiler = _compiler(
        document, logo.read_bytes() if logo else b"", letter=True, keywords=keywords
    )
    try:
        return _archival(compiler, f"“{document.title}”", must_print=must_print)
    except typst.TypstError as error:
        if not logo:
            raise
        raise InputError(f"the logo {logo} cannot be read ({error.message}). {remedy}") from None


def stamped(pdf: bytes, notice: str, keyword: str) -> bytes:
    """The same pages, each with `notice` across its top. Raises ValueError for a damaged file."""
    if not (pages := max(map(int, re.findall(rb"/Count (\d+)", _page_trees(pdf))), default=0)):
        raise ValueError("its pages cannot be counted")
    stamp = {"notice": notice, "keyword": keyword, "pages": pages}
    try:
        return _compiled(_template("stamped.typ", stamp, pdf))
    except typst.TypstError as error:
        raise ValueError(error.message) from None


def _page_trees(pdf: bytes) -> bytes:
    return b"".join(re.findall(rb"/Type ?/Pages\b[^>]*", pdf))


def _compiler(document: Document, logo: bytes = b"", **layout: object) -> typst.Compiler:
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
    plain = {"letter": document.draft, "keywords": ()}
    return _template("document.typ", content | plain | layout, logo)


def _template(name: str, content: object, image: bytes) -> typst.Compiler:
    """Inputs are strings, so the image goes in as a JSON list of its bytes."""
    inputs = {"document": json.dumps(_printable(content)), "image": json.dumps(list(image))}
    return typst.Compiler(TEMPLATES / name, font_paths=_fonts(), sys_inputs=inputs)


def _archival(compiler: typst.Compiler, name: str, *, must_print: bool) -> bytes:
    """PDF/A refuses a character with no glyph; a plain PDF prints a box."""
    try:
        return _compiled(compiler, pdf_standards="a-2b")
    except typst.TypstError as error:
        if "PDF/A" not in error.message:
            raise
        if must_print:
            raise InputError(f"{name} {_MISSING_FONT}") from None
    log.warning("%s %s", name, _MISSING_FONT)
    return _compiled(compiler)


def _compiled(compiler: typst.Compiler, **options: Any) -> bytes:
    pdf = compiler.compile(**options)
    assert isinstance(pdf, bytes)
    return pdf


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
