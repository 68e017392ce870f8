"""What a result says in the terminal and on its page, as plain text."""

import html
import re
from unittest import mock

from sizing.cli.terminal import out
from sizing.reporting.page import render
from sizing.results.store import module_for


def printed(result, room=None):
    """At 80 columns; as with --full, unless `room` gives the lines."""
    with mock.patch.object(out, "_width", 80), out.capture() as captured:
        module_for(result, "sizing.cli").show(result, room)
    return captured.get()


def prose(result, room=None):
    return " ".join(printed(result, room).split())


def page_text(result, part="main"):
    body = render(result).partition(f"<{part}")[2].partition(">")[2].partition(f"</{part}>")[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())
