"""Parts of the docs that are generated from the code, and must not go stale."""

import os
import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def anchor(heading):
    """What follows the `#` in a link to that heading."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(
        "| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |\n" for line in lines
    )


def assert_current(page, name, text):
    """The page holds this text between `<!-- name -->` and `<!-- /name -->`."""
    path = DOCS / page
    written = path.read_text(encoding="utf-8")
    found = re.search(rf"(?s)<!-- {name} -->\n(.*?)<!-- /{name} -->", written)
    assert found, f"docs/{page} has no part called {name}"
    if os.environ.get("RIGSERVE_UPDATE_DOCS"):
        path.write_text(
            written[: found.start(1)] + text + written[found.end(1) :], encoding="utf-8"
        )
    else:
        assert found[1] == text, f"docs/{page} is stale: run `make docs`"


def assert_file_current(name, text):
    """The whole of this file under docs/ is generated."""
    path = DOCS / name
    if os.environ.get("RIGSERVE_UPDATE_DOCS"):
        path.write_text(text, encoding="utf-8")
    assert path.read_text(encoding="utf-8") == text, f"docs/{name} is stale: run `make docs`"
