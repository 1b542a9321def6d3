"""The buttons that save an exhibit's figure for a journal. export.js does the drawing."""

import html
import json
from functools import cache
from importlib.resources import files

from netsurv_core.exhibits.exhibit import Exhibit


@cache
def export_script() -> str:
    return files("netsurv_core.exhibits").joinpath("export.js").read_text(encoding="utf-8")


def export_buttons(exhibit: Exhibit) -> str:
    """HTML that carries the file's name and the words that go on the picture."""
    words = {"name": f"netsurv-{exhibit.name}", "title": exhibit.title}
    words["footnote"] = exhibit.footnote
    # Streamlit's sanitiser drops an attribute in which it sees the end of a tag or a comment.
    carried = html.escape(json.dumps(words).replace("<", r"\u003c").replace(">", r"\u003e"))
    one_column = "" if exhibit.wide else '<option value="85">85 mm</option>'
    return (
        f'<span class="netsurv-export" data-figure="{carried}">'
        'Save the figure: <button data-format="svg">SVG</button>'
        '<button data-format="png" title="300 dots per inch">PNG</button>'
        '<select aria-label="Width of the figure"><option value="170">170 mm</option>'
        f"{one_column}</select></span>"
    )
