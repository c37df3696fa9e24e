"""The manual's chart of the saved figures, as SVG."""

import math
from collections.abc import Iterable, Iterator
from html import escape

from .figures import Row, by_case, timing
from .report import SERVERS

CHARTED = ", 8 clients"
"""Every case whose name ends so gets a panel."""
BARS = {
    timing("read", 95): ("Reading a value", "a slow case"),
    timing("dial", 50): ("Seeing the dial turn", "typical, asking constantly"),
    timing("dial by polls", 50): ("Seeing the dial turn", "typical, asking 5 times a second"),
    timing("key", 50): ("Keying", "typical"),
    timing("key", 95): ("Keying", "a slow case"),
    timing("tune", 50): ("Changing frequency", "typical"),
}
WIDTH, MARGIN, HEAD = 860, 20, 70
LABELS, PANEL_TITLE, VALUE = 205, 26, 52
ROW, BAR = 44, 15
PANEL = PANEL_TITLE + ROW * len(BARS) + MARGIN
# It has a ground of its own, since the page around it may not follow the system's scheme.
STYLE = """
text { font: 13px system-ui, sans-serif; fill: #1f2328 }
.title { font-weight: 600 } .note { fill: #59636e; font-size: 12px }
.ground { fill: #fff } .rigctld { fill: #a8b0ba } .rigserve { fill: #0b62c4 }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 } .note { fill: #a5aeb8 }
  .ground { fill: #0d1117 } .rigctld { fill: #656e79 } .rigserve { fill: #6cb6ff }
}
"""


def draw(rows: Iterable[Row]) -> str:
    panels = {
        case.removesuffix(CHARTED): [found.get(measure) for measure in BARS]
        for case, found in by_case(rows).items()
        if case.endswith(CHARTED)
    }
    columns = 2 if len(panels) in (2, 4) else 3
    height = HEAD + PANEL * math.ceil(len(panels) / columns)
    width = (WIDTH - 2 * MARGIN - LABELS) / columns
    longest = max(_length(text) for bars in panels.values() for r in bars for text in _pair(r))
    title = "Milliseconds that a program waits, with 8 programs connected. Shorter is better."
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" '
        f'width="{WIDTH}" height="{height}" role="img">',
        f"<title>{title}</title><style>{STYLE}</style>",
        f'<rect class="ground" width="{WIDTH}" height="{height}" rx="6"/>',
        _text(MARGIN, 28, title, "title"),
    ]
    for index, server in enumerate(SERVERS):
        parts += _bar(MARGIN + 95 * index, 40, BAR, server, server)
    for index, (name, bars) in enumerate(panels.items()):
        line, column = divmod(index, columns)
        x, top = MARGIN + LABELS + column * width, HEAD + line * PANEL
        parts.append(_text(x, top + 13, name, "title"))
        for place, (row, (label, note)) in enumerate(zip(bars, BARS.values(), strict=True)):
            y = top + PANEL_TITLE + place * ROW
            if column == 0:
                parts += _text(MARGIN, y + 12, label), _text(MARGIN, y + 28, note, "note")
            for server, text in zip(SERVERS, _pair(row), strict=True):
                parts += _bar(x, y, _length(text) / longest * (width - VALUE), server, text)
                y += BAR + 1
    return "\n".join([*parts, "</svg>\n"])


def _pair(row: Row | None) -> tuple[str, str]:
    return (row.rigctld, row.rigserve) if row else ("-", "-")


def _length(text: str) -> float:
    """What was not measured, or never came, has its word and no bar."""
    return 0 if text in ("-", "never") else float(text.replace(",", ""))


def _bar(x: float, y: float, length: float, server: str, label: str) -> Iterator[str]:
    length = max(length, 1.5) if length else 0
    yield f'<rect class="{server}" x="{x:.1f}" y="{y}" width="{length:.1f}" height="{BAR}"/>'
    yield _text(x + length + 5, y + 12, label)


def _text(x: float, y: float, text: str, kind: str = "plain") -> str:
    return f'<text class="{kind}" x="{x:.1f}" y="{y}">{escape(text)}</text>'
