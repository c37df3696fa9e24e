"""Reading and writing a simulated radio's memory channels, in each form of frame."""

import re

from .panel import MODE_CODES, Panel, Tuned


def _tone_number(panel: Panel, tuned: Tuned) -> int:
    return next((n for n, tone in panel.design.channel_tones.items() if tone == tuned.tone), 0)


def answer(panel: Panel, read: str, filler: str) -> str | None:
    """`filler` stands in the two unused bytes of the short form."""
    form = panel.design.channel_form
    patterns = {"short": rf"MR([01]){'.' * len(filler)}(\d\d)", "paired": r"MA(0)(\d{3})"}
    found = re.fullmatch(patterns.get(form, r"MR([01])(\d{3})"), read)
    if not found or int(found[2]) >= panel.design.channels:
        return None
    side, number = int(found[1]), int(found[2])
    stored = panel.channels.get((number, side), Tuned())
    head = f"{stored.hertz:011}{MODE_CODES[stored.mode]}"
    if form == "short":
        tone = f"{stored.tone > 0:d}{_tone_number(panel, stored):02}"
        tone = tone if panel.design.channel_tones else "   "
        return f"MR{side}{filler}{number:02}{head}{stored.skip:d}{tone}{filler}"
    if form == "paired":
        sending = panel.channels.get((number, 1))
        second = f"{sending.hertz:011}{MODE_CODES[sending.mode]}01" if sending else "0" * 14
        frame = stored.frame or head.ljust(33, "0")
        return read + (frame[:18] + second + frame[32:] if stored.hertz else " " * 33)
    # A TS-590 gives a blank for the hundreds, and pads the name.
    if "DA" in panel.design.commands:
        return f"MR{side}{number // 100 or ' '}{number % 100:02}{stored.frame or f'{head:0<35}':43}"
    return read + (stored.frame or head.ljust(35, "0"))


def store(panel: Panel, command: str, filler: str) -> bool:
    form = panel.design.channel_form
    if form == "paired":
        return _store_pair(panel, command)
    pad = "." * len(filler)
    short = rf"MW([01]){pad}(\d\d)((\d{{11}})(\d)([01])(.)(..)){pad}"
    long = r"MW([01])(\d{3})((\d{11})(\d)([01])([0-3])(\d\d)\d{19}.{0,8})"
    found = re.fullmatch(short if form == "short" else long, command)
    if not found or int(found[2]) >= panel.design.channels:
        return False
    side, number, frame, hertz, mode, flag, kind, tone = found.groups()
    contents = _contents(panel, hertz, mode, kind, frame[16:18] if kind == "2" else tone)
    if contents is None or (side == "1" and (int(number), 0) not in panel.channels):
        return False
    contents.skip, contents.frame = flag == "1", "" if form == "short" else frame
    if "DA" in panel.design.commands:
        contents.data, contents.skip = flag == "1", frame[34] == "1"
    panel.store(int(number), int(side), contents)
    return True


def _store_pair(panel: Panel, command: str) -> bool:
    pattern = r"MA0(\d{3})(\d{11})(\w)[01]([0-3])(\d\d)\d\d(\d{11})(\w)[01]([01])([01]).{0,10}"
    found = re.fullmatch(pattern, command)
    if not found or int(found[1]) >= panel.design.channels:
        return False
    number, hertz, mode, kind, tone, tx_hertz, tx_mode, split, skip = found.groups()
    listening = _contents(panel, hertz, mode, kind, tone)
    sending = _contents(panel, tx_hertz, tx_mode, kind, tone)
    if listening is None or sending is None or not listening.hertz:
        return False
    listening.skip, listening.frame = skip == "1", command[6:]
    panel.store(int(number), 0, listening)
    if split == "1":
        panel.store(int(number), 1, sending)
    return True


def _contents(panel: Panel, hertz: str, mode: str, kind: str, tone: str) -> Tuned | None:
    design = panel.design
    if not int(hertz):
        return Tuned()
    if mode not in design.modes or not panel.covers(int(hertz)):
        return None
    tenths = design.channel_tones.get(int(tone), 0) if kind in "12" and tone.isdigit() else 0
    return Tuned(int(hertz) - int(hertz) % design.resolution, MODE_CODES.index(mode), tone=tenths)
