"""The table of models follows the drivers, and the page on adding one tells the truth."""

import importlib
import re
import subprocess
import sys

import pytest

from rigserve_backends import items
from rigserve_backends.catalogue import all_models
from rigserve_backends.model import Attachment
from rigserve_backends.vocabulary import Mode, Vfo
from tests.support.driver import build_driver
from tests.support.generated import DOCS, assert_current, table
from tests.support.live import live
from tests.support.process import TIMEOUT

FEATURES = {
    "mode": [items.MODE[Vfo.A]],
    "passband": [items.WIDTH[Vfo.A]],
    "VFOs": [items.VFO],
    "split": [items.SPLIT],
    "PTT": [items.PTT],
    "RIT": [items.RIT],
    "XIT": [items.XIT],
    "memories": [items.MEMORY],
    "channel editing": [items.WRITE_CHANNEL],
    "tones": [items.CTCSS_TONE],
    "antennas": [items.ANTENNA],
    "Morse": [items.SEND_MORSE],
    "voice memories": [items.SEND_VOICE],
    "scan": items.SCAN.values(),
    "power switch": [items.POWER],
}


def features(model):
    if model.attachment is Attachment.NETWORK:
        return "Those of the far end"
    driver = build_driver(model.name).driver
    offered = driver.setters.keys() | driver.actions.keys()
    found = [name for name, keys in FEATURES.items() if offered.intersection(keys)]
    found += ["data modes"] * (Mode.PKTUSB in driver.specs.modes)
    meters = [item for item in items.LEVEL.values() if item.meter and driver.can_read(item)]
    for noun, these in (
        ("level", offered.intersection(items.LEVEL.values())),
        ("function", offered.intersection(items.FUNC.values())),
        ("meter", meters),
    ):
        found += [f"{len(these)} {noun}{'s' * (len(these) > 1)}"] * bool(these)
    return ", ".join(found)


def speeds(model):
    if len(model.speeds) < 2:
        return "".join(map(str, model.speeds))
    return f"{model.serial.baud} ({min(model.speeds)} to {max(model.speeds)})"


def models_table():
    """Models of a family share most of their remarks, so each is printed once, as a note."""
    notes = {}

    def note(kind, text):
        if not text:
            return ""
        return notes.setdefault(text, f"{kind}{sum(n[0] == kind for n in notes.values()) + 1}")

    rows = [
        (
            f"`{model.name}`",
            model.number,
            model.title,
            speeds(model),
            features(model),
            note("S", model.setup),
            note("D", model.doubts),
        )
        for model in all_models()
    ]
    text = table(("Name", "Number", "Model", "Baud (`-s`)", "Features", "Set-up", "Doubts"), rows)
    for kind, heading in (("S", "Wiring and menu settings"), ("D", "What is in doubt")):
        these = [(name, remark) for remark, name in notes.items() if name[0] == kind]
        text += f"\n## {heading}\n\n" + table(("Note", heading), these)
    return text


def test_the_table_of_models_is_current():
    assert_current("models.md", "models", models_table())


PAGE = (DOCS / "adding-a-model.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("backend", ["trio", "asyncio"])
def test_the_example_tunes_a_radio(backend):
    example = re.search(r"(?s)```python\n(.*?)```", PAGE.partition("## Using the drivers")[2])[1]
    with live("ts870s", tcp=True) as radio:
        command = [sys.executable, "-c", example, radio.address, backend]
        done = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT)
        assert (done.stdout, done.stderr) == ("7030000\n", "")
        assert radio.observe(items.MODE[Vfo.A]) is Mode.CW


def test_the_public_names_exist():
    made = build_driver("ts870s")
    examples = {"Model": all_models()[0], "Link": made.link, "Driver": made.driver}
    rows = re.findall(r"(?m)^\| (`.*`) \| (.*) \|$", PAGE.partition("These names are public")[2])
    assert rows
    for modules, names in rows:
        for module in re.findall(r"`([\w.]+)`", modules):
            owner = importlib.import_module(f"rigserve_backends.{module}")
        for name in re.findall(r"`(\w+)`", names):
            assert hasattr(owner, name), name
            owner = examples.get(name, owner)
