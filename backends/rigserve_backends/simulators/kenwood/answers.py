"""What a simulated radio says when it is asked."""

from ...vocabulary import Level
from . import elecraft, flagship, sub_receiver
from .panel import MODE_CODES, VFOS, WITH_DATA, Panel

_METERS = (Level.METER, Level.SWR, Level.COMP_METER, Level.ALC)


def status(panel: Panel, *, controlled: bool = True) -> str:
    """`IF`, or `OI` for the receiver that is not under control."""
    design, numbers, shown = panel.design, panel.numbers, panel.side(controlled=controlled)
    form = design.status_form
    is_sub = shown is panel.sub
    moved, rit, xit = (0, 0, 0) if is_sub else (panel.offset, numbers.get("RT"), numbers.get("XT"))
    offset = f"    {moved:+06}" if form == "long offset" else f"     {moved:+05}"
    bank = str(panel.channel // 100) if design.era == "modern" else design.bank
    stays = form == "receive VFO" or panel.keys_sub
    vfo, split = VFOS.index(panel.receive_vfo if stays else panel.vfo_in_use), panel.split
    if is_sub or panel.in_satellite_mode:
        vfo, split = 2 * panel.in_satellite_mode, False
    head = (
        f"{'IF' if controlled else 'OI'}{shown.hertz:011}{offset}{rit or 0}{xit or 0}"
        f"{bank}{panel.channel % 100:02}"
    )
    middle = f"{MODE_CODES[shown.mode]}{vfo}{panel.scanning:d}"
    if form == "receiver":
        return head + middle
    tone = f"{numbers.get('TO', 0)}{numbers.get('TN', numbers.get('EX057', 1)):02}"
    if design.era == "early" and not design.channel_tones:
        tone = "   "
    shift = "0" if design.era == "modern" else " "
    keyed = bool(panel.keyed_by) and shown is panel.sending
    return f"{head}{keyed:d}{middle}{split:d}{tone}{shift}"


def parameters(panel: Panel) -> dict[str, str]:
    """The answer to each read of a setting, in the order that changes are reported."""
    design, shown = panel.design, panel.display
    own = {f"F{vfo.name}": f"{panel.vfos[vfo].hertz:011}" for vfo in VFOS[:2]}
    if design.era != "early":
        own |= {
            "FR": str(VFOS.index(panel.receive_vfo)),
            "FT": str(VFOS.index(panel.transmit_vfo)),
            "MC": f"{panel.channel:03}" if design.era == "modern" else f" {panel.channel:02}",
            "MD": MODE_CODES[shown.mode],
            "DA": f"{shown.data and shown.mode in WITH_DATA:d}",
            "AC": f"{panel.tuner_in:d}{panel.tuner_in:d}{'tuner' in panel.keyed_by:d}",
            "BY": f"{panel.busy:d}" + "0" * (design.era == "modern"),
            "SC": f"{panel.scanning:d}",
        }
    own["PS"] = f"{not panel.standby:d}"
    if design.sub_receiver:
        own = sub_receiver.parameters(panel, own)
    if design.flagship_forms:
        own |= flagship.parameters(panel)
    known = {name: text for name, text in own.items() if name[:2] in design.commands}
    _, controls, positions = panel.filter_of(shown)
    for name, control in controls.items():
        known[name] = " " * (name == "IS") + f"{positions[name]:0{control.digits}}"
    for name, register in design.registers.items():
        number = panel.numbers[name] + panel.shift_of(register)
        if panel.reaches(register):
            text = f"{register.gap}{number:0{register.digits}}{register.answer_tail}"
            known[register.name or name] = text
        elif register.elsewhere:
            known[register.name or name] = register.elsewhere
    return {name: name + text for name, text in known.items()}


def answer(panel: Panel, read: str) -> list[str]:
    """The frames that answer a read; none if this radio has no such read."""
    design = panel.design
    if design.elecraft_forms and (own := elecraft.answer(panel, read)):
        return [own]
    if design.flagship_forms and (frames := flagship.answer(panel, read)):
        return frames
    if read[:2] in design.commands.split():
        if read in ("IF", "OI"):
            return [status(panel, controlled=read == "IF")]
        if read == "ID":
            return [f"ID{design.identity:03}"]
        if read == "FV":
            return [f"FV{design.firmware}"]
        if read == "TQ":
            return [f"TQ{bool(panel.keyed_by):d}"]
        if read == ("SM0" if design.era == "modern" else "SM") and not design.flagship_forms:
            level = Level.RFPOWER_METER if panel.keyed_by else Level.STRENGTH
            return [f"{read}{panel.needle(level):04}"]
        if read == "RM" and not design.flagship_forms:
            shown = (1, 2, 3) if design.all_meters_at_once else (panel.meter,)
            return [f"RM{meter}{panel.needle(_METERS[meter]):04}" for meter in shown]
    found = parameters(panel).get(read) if len(read) <= 3 or read in design.registers else None
    return [found] if found else []
