"""What a browser needs to save an exhibit's figure for a journal. export.js does the drawing."""

import json
from functools import cache
from importlib.resources import files

from netsurv_core.exhibits.exhibit import Exhibit


@cache
def export_script() -> str:
    return files("netsurv_core.exhibits").joinpath("export.js").read_text(encoding="utf-8")


def export_details(exhibit: Exhibit) -> str:
    """The words that go on the picture, and its file's name, as JSON."""
    return json.dumps(
        {"name": f"netsurv-{exhibit.name}", "title": exhibit.title, "footnote": exhibit.footnote}
    )
