"""Fill a template. Everything put into it is escaped."""

from typing import Any

import jinja2

from livests._version import __version__
from livests.wording import printable

_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.PackageLoader("livests.reports"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.filters["text"] = printable


def render(template: str, **values: Any) -> str:
    return _ENVIRONMENT.get_template(template).render(version=__version__, **values)
