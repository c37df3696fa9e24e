"""What a simulated radio says when it is asked."""

from ...vocabulary import Level
from . import elecraft
from .panel import VFOS, WITH_DATA, Panel, Tuned

_METERS = (Level.METER, Level.SWR, Level.COMP_METER, Level.ALC)


def status(panel: Panel) -> str:
    design, numbers, shown = panel.design, panel.numbers, panel.display
    form = design.status_form
    offset = f"0000{panel.offset:+06}" if form == "long offset" else f"     {panel.offset:+05}"
    bank = str(panel.channel // 100) if design.era == "modern" else design.bank
    vfo = VFOS.index(panel.receive_vfo if form == "receive VFO" else panel.vfo_in_use)
    head = (
        f"IF{shown.hertz:011}{offset}{numbers.get('RT', 0)}{numbers.get('XT', 0)}"
        f"{bank}{panel.channel % 100:02}"
    )
    middle = f"{shown.mode}{vfo}{panel.scanning:d}"
    if form == "receiver":
        return head + middle
    tone = f"{numbers.get('TO', 0)}{numbers.get('TN', numbers.get('EX057', 1)):02}"
    if design.era == "early" and not design.channel_tones:
        tone = "   "
    shift = "0" if design.era == "modern" else " "
    return f"{head}{bool(panel.keyed_by):d}{middle}{panel.split:d}{tone}{shift}"


def channel(panel: Panel, side: int, number: int, filler: str) -> str:
    stored = panel.channels.get((number, side), Tuned())
    tone = f"{stored.tone > 0:d}{stored.tone:02}" if panel.design.channel_tones else "   "
    return (
        f"MR{side}{filler}{number:02}{stored.hertz:011}{stored.mode}{stored.skip:d}{tone}{filler}"
    )


def parameters(panel: Panel) -> dict[str, str]:
    """The answer to each read of a setting, in the order that changes are reported."""
    design, shown = panel.design, panel.display
    own = {f"F{vfo.name}": f"{panel.vfos[vfo].hertz:011}" for vfo in VFOS[:2]}
    if design.era != "early":
        own |= {
            "FR": str(VFOS.index(panel.receive_vfo)),
            "FT": str(VFOS.index(panel.transmit_vfo)),
            "MC": f"{panel.channel:03}" if design.era == "modern" else f" {panel.channel:02}",
            "MD": str(shown.mode),
            "DA": f"{shown.data and shown.mode in WITH_DATA:d}",
            "AC": f"{panel.tuner_in:d}{panel.tuner_in:d}{'tuner' in panel.keyed_by:d}",
            "BY": f"{panel.busy:d}" + "0" * (design.era == "modern"),
            "SC": f"{panel.scanning:d}",
        }
    own["PS"] = f"{not panel.standby:d}"
    known = {name: text for name, text in own.items() if name in design.commands}
    _, controls, positions = panel.filter_of(shown)
    for name, control in controls.items():
        known[name] = " " * (name == "IS") + f"{positions[name]:0{control.digits}}"
    for name, register in design.registers.items():
        known[name] = f"{panel.numbers[name]:0{register.digits}}{register.answer_tail}"
    return {name: name + text for name, text in known.items()}


def answer(panel: Panel, read: str) -> list[str]:
    """The frames that answer a read; none if this radio has no such read."""
    design = panel.design
    if design.elecraft_forms and (own := elecraft.answer(panel, read)):
        return [own]
    if read[:2] in design.commands.split():
        if read == "IF":
            return [status(panel)]
        if read == "ID":
            return [f"ID{design.identity:03}"]
        if read == "FV":
            return [f"FV{design.firmware}"]
        if read == "TQ":
            return [f"TQ{bool(panel.keyed_by):d}"]
        if read == ("SM0" if design.era == "modern" else "SM"):
            level = Level.RFPOWER_METER if panel.keyed_by else Level.STRENGTH
            return [f"{read}{panel.needle(level):04}"]
        if read == "RM":
            shown = (1, 2, 3) if design.all_meters_at_once else (panel.meter,)
            return [f"RM{meter}{panel.needle(_METERS[meter]):04}" for meter in shown]
    found = parameters(panel).get(read) if len(read) == 2 or read in design.registers else None
    return [found] if found else []
