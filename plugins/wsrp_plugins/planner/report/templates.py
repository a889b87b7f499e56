"""The pages' templates, styles and scripts."""

import re
from functools import cache
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined, Template

from wsrp_framework import Instance
from wsrp_plugins.planner.report.sheets import WorkerSheet
from wsrp_plugins.planner.report.wording import title_of


@cache
def asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def styles(*names: str) -> str:
    return "".join(asset(f"styles/{name}.css") for name in names)


def scripts(*names: str) -> str:
    """These modules as one script, since a page that is opened from a file can import none."""
    return re.sub(r"(?m)^import .*\n|^export ", "", "\n".join(asset(f"scripts/{name}.js") for name in names))


def template(name: str) -> Template:
    return _environment().get_template(name)


def article(sheet: WorkerSheet, instance: Instance) -> str:
    """A worker's sheet as HTML, with users' text escaped."""
    return template("sheet.html").render(sheet=sheet, title=title_of(instance), credits=instance.credits)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(asset), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
