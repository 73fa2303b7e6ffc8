"""Documents as pages that hold all they need: they work from a file or an email, offline."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from aisfuel.verification.report.render.blocks import COLOURS, Document
from aisfuel.verification.report.render.charts import chart_data
from aisfuel.verification.report.render.explorer import explorer_data
from aisfuel.verification.report.render.gauge import lay_out_gauge
from aisfuel.verification.report.render.maps import lay_out_map
from aisfuel.verification.store.layout import write_atomically

TEMPLATES = Path(__file__).with_name("templates")

# The licences, styles and scripts that each kind of block needs, in the order to load them.
_CHARTS = ("uplot/LICENSE", "uplot/uPlot.min.css", "uplot/uPlot.iife.min.js", "charts.js")
_MAPS = ("leaflet/LICENSE", "leaflet/leaflet.css", "leaflet/leaflet.js", "coast.js")
ASSETS = {"chart": _CHARTS, "explorer": (*_CHARTS, *_MAPS, "explorer.css", "explorer.js")}


def write_html(document: Document, path: Path) -> Path:
    return write_atomically(path, render("page.html", document=document))


def render(template: str, **context: object) -> str:
    return environment().get_template(template).render(context)


@cache
def environment() -> Environment:
    made = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    made.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    made.globals |= {
        "zip": zip,
        "asset": _asset,
        "assets_of": _assets_of,
        "explorer_data": explorer_data,
        "colours": COLOURS,
        "chart_data": chart_data,
        "lay_out_gauge": lay_out_gauge,
        "lay_out_map": lay_out_map,
    }
    return made


def _assets_of(document: Document, ending: str) -> list[str]:
    kinds = {block.kind for section in document.sections for block in section.blocks}
    needed = (name for kind, names in ASSETS.items() if kind in kinds for name in names)
    return [name for name in dict.fromkeys(needed) if name.endswith(ending)]


@cache
def _asset(name: str) -> Markup:
    return Markup((TEMPLATES / name).read_text(encoding="utf-8"))
