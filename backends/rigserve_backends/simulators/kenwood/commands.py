"""What a simulated radio does with each set. A handler gives False to answer `?;`."""

import re
from collections.abc import Callable

from ...vocabulary import Mode, Vfo
from . import elecraft, flagship, sub_receiver
from .panel import MODE_CODES, VFOS, WITH_DATA, Panel, Tuned

_Handler = Callable[..., bool]
_HANDLERS: list[tuple[str, _Handler]] = []
_BAND_STARTS = (1800, 3500, 7000, 10_100, 14_000, 18_068, 21_000, 24_890, 28_000, 50_000)


def _command(pattern: str) -> Callable[[_Handler], _Handler]:
    def enrol(handler: _Handler) -> _Handler:
        _HANDLERS.append((pattern, handler))
        return handler

    return enrol


def carry_out(panel: Panel, command: str) -> bool:
    design = panel.design
    if design.elecraft_forms and (done := elecraft.carry_out(panel, command)) is not None:
        return done
    if design.sub_receiver and (done := sub_receiver.carry_out(panel, command)) is not None:
        return done
    if design.flagship_forms and (done := flagship.carry_out(panel, command)) is not None:
        return done
    for key, register in design.registers.items():
        name, digits = register.name or key, register.digits
        if command.startswith(name) and panel.reaches(register):
            pattern = rf"{name}{register.gap}(\d{{{digits}}}){register.set_tail}"
            if found := re.fullmatch(pattern, command):
                return _turn(panel, key, int(found[1]) - panel.shift_of(register))
    _, controls, positions = panel.filter_of(panel.display)
    for name, control in controls.items():
        sign = "[ +]" if name == "IS" else ""
        if found := re.fullmatch(rf"{name}{sign}(\d{{{control.digits}}})", command):
            number = int(found[1])
            if control.snaps:
                number = max((n for n in control.hertz if n <= number), default=min(control.hertz))
            if number in control.hertz:
                positions[name] = number
            return number in control.hertz
    if command[:2] in design.commands.split():
        for pattern, handler in _HANDLERS:
            if found := re.fullmatch(pattern, command):
                return handler(panel, *found.groups())
    return False


def _turn(panel: Panel, key: str, number: int) -> bool:
    register = panel.design.registers[key]
    if register.back_on is not None and number:
        is_off = not panel.numbers[key]
        if is_off != (number == register.back_on):
            return False
        number = register.start if is_off else number
    if number not in register.values or number > (register.highest_set or number):
        return False
    if key == "PC" and panel.design.limits_power:
        sending = panel.sending
        most = {4: 50, 12: 10}.get(sending.hertz // 100_000_000, max(register.values))
        number = min(number, most // 4 if panel.mode_of(sending) in (Mode.AM, Mode.PKTAM) else most)
    panel.numbers[key] = number - number % register.grain
    return True


def _tune(panel: Panel, tuned: Tuned, hertz: int) -> bool:
    if panel.covers(hertz):
        tuned.hertz = hertz - hertz % panel.design.resolution
    return panel.covers(hertz)


@_command(r"F([AB])(?=.{11}$) *(\d+)")
def _frequency(panel: Panel, vfo: str, hertz: str) -> bool:
    return _tune(panel, panel.vfos[Vfo[vfo]], int(hertz))


@_command(r"(UP|DN)")
def _microphone_key(panel: Panel, name: str) -> bool:
    return _tune(panel, panel.display, panel.display.hertz + (10 if name == "UP" else -10))


@_command(r"B([UD])")
def _band(panel: Panel, direction: str) -> bool:
    band = sum(start * 1000 <= panel.display.hertz for start in _BAND_STARTS) - 1
    band += 1 if direction == "U" else -1
    return _tune(panel, panel.display, _BAND_STARTS[band % len(_BAND_STARTS)] * 1000)


@_command(r"F([NR])([012])")
def _receive_vfo(panel: Panel, name: str, code: str) -> bool:
    if code == "2" and not panel.design.channels:
        return False
    keeps_split = name == "N" and panel.receive_vfo is not panel.transmit_vfo
    panel.select(VFOS[int(code)], keeps_split)
    return True


@_command(r"FT([012])")
def _transmit_vfo(panel: Panel, code: str) -> bool:
    if panel.receive_vfo is Vfo.MEM or (code == "2" and not panel.design.channels):
        return False
    panel.transmit_vfo = VFOS[int(code)]
    return True


@_command(r"SP([01])")
def _split(panel: Panel, on: str) -> bool:
    panel.select(panel.receive_vfo, on == "1")
    return True


@_command(r"(?:MD|OM\d)(\w)")
def _mode(panel: Panel, code: str) -> bool:
    if code in panel.design.modes:
        panel.display.mode = MODE_CODES.index(code)
    return code in panel.design.modes


@_command(r"D[AT]([01])")
def _data(panel: Panel, on: str) -> bool:
    if panel.display.mode in WITH_DATA:
        panel.display.data = on == "1"
    return panel.display.mode in WITH_DATA


@_command(r"RC")
def _clear_offset(panel: Panel) -> bool:
    if panel.design.era == "modern" and not (panel.numbers["RT"] or panel.numbers["XT"]):
        return False
    panel.offset = 0
    return True


@_command(r"R([UD])(\d{5})?")
def _move_offset(panel: Panel, direction: str, hertz: str | None) -> bool:
    design = panel.design
    if hertz and design.era != "modern":
        return False
    moved = panel.offset + int(hertz or design.rit_step) * (1 if direction == "U" else -1)
    panel.offset = max(-design.rit_limit, min(design.rit_limit, moved))
    return True


@_command(r"MC(.)(\d\d)")
def _recall(panel: Panel, bank: str, digits: str) -> bool:
    channel = int(bank + digits if panel.design.era == "modern" and bank.isdigit() else digits)
    if channel < panel.design.channels:
        panel.recall(channel)
    return channel < panel.design.channels


@_command(r"SC([01])")
def _scan(panel: Panel, on: str) -> bool:
    panel.scanning = on == "1"
    return True


@_command(r"RM([0-3])")
def _choose_meter(panel: Panel, meter: str) -> bool:
    panel.meter = int(meter)
    return True


@_command(r"SR([12])")
def _reset(panel: Panel, depth: str) -> bool:
    panel.reset_vfos()
    if depth == "2":
        panel.reset_all()
    panel.recall(panel.channel)
    return True


@_command(r"AC(.)([01])([01])")
def _tuner(panel: Panel, first: str, in_line: str, tuning: str) -> bool:
    is_news = (in_line == "1", tuning == "1") != (panel.tuner_in, "tuner" in panel.keyed_by)
    if tuning > in_line or (panel.design.strict_tuner and (first > tuning or not is_news)):
        return False
    panel.tuner_in = in_line == "1"
    panel.key("tuner", tuning == "1")
    return True


@_command(r"AT1")
def _start_tuner(panel: Panel) -> bool:
    return _tuner(panel, " ", "1", "1")


@_command(r"PB([0-4])")
def _play(panel: Panel, message: str) -> bool:
    panel.key("playback", message != "0")
    return True
