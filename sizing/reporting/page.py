"""Turn a stored result into its page, or into figures for a notebook."""

from dataclasses import replace
from functools import cache
from importlib import resources
from typing import TYPE_CHECKING

import jinja2
import xarray as xr
from plotly.offline import get_plotlyjs

from sizing.language.phrases import unbroken
from sizing.reporting.content import Editor, Page
from sizing.reporting.inputs import cautions, inputs_section, record_line
from sizing.reporting.payload import in_script, payload
from sizing.reporting.shareable import shareable
from sizing.reporting.style import TEMPLATE
from sizing.results.store import module_for
from sizing.version import __version__

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_EDITOR_SCRIPTS = ("site", "plans", "page", "map", "panel", "input")  # in the order that they run


def figures(result: xr.Dataset) -> "dict[str, Figure]":
    """The report's charts as plotly figures, by name.

    Where the report offers a choice, "rose" is the first view and "rose/Summit" is a named one.
    """
    from plotly.graph_objects import Figure

    found = {}
    for chart in describe(result).charts:
        for position, (view, drawn) in enumerate(chart.views.figures.items()):
            layout = drawn["layout"] | {"template": TEMPLATE}
            figure = Figure({"data": drawn["data"], "layout": layout})
            if position == 0:
                found[chart.name] = figure
            if view:
                found[f"{chart.name}/{view}"] = figure
    return found


def describe(result: xr.Dataset) -> Page:
    """The page of this kind of result, without its empty sections, and then the inputs."""
    return _describe(shareable(result))


def _describe(result: xr.Dataset) -> Page:
    page: Page = module_for(result, "sizing.reporting").describe(result)
    sections = [section for section in page.sections if section.blocks]
    return replace(page, sections=[*sections, inputs_section(result)])


def render(result: xr.Dataset) -> str:
    """One file that needs no other, and no network."""
    result = shareable(result)
    page = _describe(result)
    edits = any(isinstance(block, Editor) for block in page.blocks)
    return _template().render(
        page=page,
        record="" if page.memo else record_line(result),
        cautions=cautions(result),
        version=result.attrs["package_version"],
        payload=payload(page.charts),
        plotly=get_plotlyjs(),
        script=_text("report.js"),
        style=_text("report.css") + _text("editor/editor.css") * edits,
        editor_script="".join(_text(f"editor/{name}.js") for name in _EDITOR_SCRIPTS) * edits,
    )


def render_text_page(page: Page) -> str:
    """One with no charts, and so with no script."""
    blank = {"record": "", "cautions": (), "script": ""}
    return _template().render(page=page, version=__version__, style=_text("report.css"), **blank)


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_text),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["unbroken"] = unbroken
    environment.filters["in_script"] = in_script
    return environment.get_template("report.html")


def _text(name: str) -> str:
    return (resources.files("sizing.reporting") / "templates" / name).read_text(encoding="utf-8")
