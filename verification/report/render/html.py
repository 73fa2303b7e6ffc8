"""Documents as pages that hold all they need: they work from a file or an email, offline."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from aisfuel.verification.report.render.blocks import COLOURS, Document
from aisfuel.verification.report.render.charts import chart_data
from aisfuel.verification.report.render.gauge import lay_out_gauge
from aisfuel.verification.report.render.maps import lay_out_map
from aisfuel.verification.store.layout import write_atomically

TEMPLATES = Path(__file__).with_name("templates")


def write_html(document: Document, path: Path) -> Path:
    return write_atomically(path, render("page.html", document=document))


def render(template: str, **context: object) -> str:
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals |= {
        "zip": zip,
        "asset": _asset,
        "colours": COLOURS,
        "chart_data": chart_data,
        "lay_out_gauge": lay_out_gauge,
        "lay_out_map": lay_out_map,
    }
    return environment


@cache
def _asset(name: str) -> Markup:
    return Markup((TEMPLATES / name).read_text(encoding="utf-8"))
