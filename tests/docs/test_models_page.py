"""Each radio's section follows the drivers, and the page on adding one tells the truth."""

import importlib
import itertools
import re
import subprocess
import sys

import pytest

from rigserve_backends import items
from rigserve_backends.catalogue import all_models
from rigserve_backends.model import Attachment
from rigserve_backends.vocabulary import Mode, Vfo
from tests.support.driver import build_driver
from tests.support.generated import DOCS, anchor, assert_current
from tests.support.live import live
from tests.support.process import TIMEOUT

FEATURES = {
    "mode": [items.MODE[Vfo.A]],
    "passband": [items.WIDTH[Vfo.A]],
    "choice of VFO": [items.VFO],
    "split": [items.SPLIT],
    "PTT": [items.PTT],
    "RIT": [items.RIT],
    "XIT": [items.XIT],
    "choice of memory": [items.MEMORY],
    "memory contents": [items.WRITE_CHANNEL],
    "CTCSS tones": [items.CTCSS_TONE],
    "antenna socket": [items.ANTENNA],
    "Morse keyer": [items.SEND_MORSE],
    "voice memories": [items.SEND_VOICE],
    "scanning": items.SCAN.values(),
    "power switch": [items.POWER],
}


def listed(words, last="and"):
    *others, final = map(str, words)
    return f"{', '.join(others)} {last} {final}" if others else final


def counted(these, one, many):
    return [f"{len(these)} {many if len(these) > 1 else one}"] * bool(these)


def features(model):
    if model.attachment is Attachment.NETWORK:
        return "It offers what the server at the other end offers."
    driver = build_driver(model.name).driver
    offered = driver.setters.keys() | driver.actions.keys()
    found = ["frequency"] + [name for name, keys in FEATURES.items() if offered.intersection(keys)]
    found += ["data modes"] * (Mode.PKTUSB in driver.specs.modes)
    found += counted(offered.intersection(items.LEVEL.values()), "knob", "knobs")
    found += counted(offered.intersection(items.FUNC.values()), "switch", "switches")
    meters = [item for item in items.LEVEL.values() if item.meter and driver.can_read(item)]
    text = f"Programs can control its {listed(found)}."
    return text + "".join(f" They can read {n}." for n in counted(meters, "meter", "meters"))


def command(model):
    if model.attachment is Attachment.NONE:
        return f"rigserve -m {model.name}"
    if model.attachment is Attachment.NETWORK:
        return f"rigserve -m {model.name} -r 127.0.0.1:4531"
    usual = model.serial.baud
    if model.maker == "Kenwood" and 9600 in model.speeds:
        usual = min(usual, 9600)  # as they are delivered
    return f"rigserve -m {model.name} -r /dev/ttyUSB0" + f" -s {usual}" * (len(model.speeds) > 1)


def speeds(model):
    if len(model.speeds) < 2:
        return "".join(f" It runs at {speed} baud." for speed in model.speeds)
    return f" Give `-s` the speed that it is set to: {listed(sorted(model.speeds), 'or')} baud."


def section(model):
    paragraphs = [
        f"### {model.title}",
        f"    {command(model)}",
        f"This is model {model.number}.{speeds(model)} {features(model)}",
        model.setup and f"**Setting up.** {model.setup}",
        model.doubts and f"**Limits and doubts.** {model.doubts}",
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n\n"


def shelf_order(model):
    """By maker, with the TS-50S before the TS-140S."""
    return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", model.title)]


def test_each_model_has_a_current_section():
    index = sections = ""
    by_maker = itertools.groupby(sorted(all_models(), key=shelf_order), lambda model: model.maker)
    for maker, group in by_maker:
        models = list(group)
        links = ", ".join(f"[{model.label}](#{anchor(model.title)})" for model in models)
        index += f"- {maker}: {links}\n"
        sections += "".join(map(section, models))
    index += "- Icom, Yaesu and the rest: [any other radio](#any-other-radio)\n"
    assert_current("models.md", "models", f"{index}\n## The models\n\n{sections}")


PAGE = (DOCS / "adding-a-model.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("backend", ["trio", "asyncio"])
def test_the_example_tunes_a_radio(backend):
    example = re.search(r"(?s)```python\n(.*?)```", PAGE.partition("## Using the drivers")[2])[1]
    with live("ts870s", tcp=True) as radio:
        python = [sys.executable, "-c", example, radio.address, backend]
        done = subprocess.run(python, capture_output=True, text=True, timeout=TIMEOUT)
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
