"""How often a far rigctld is polled, in seconds."""

from ...items import SPLIT, VFO, AnyItem, Item

DIAL = Item[None]("frequencies in use")
MODES = Item[None]("modes in use")

POLLS: dict[AnyItem, float] = {VFO: 0.5, SPLIT: 1.0, DIAL: 0.1, MODES: 0.75}
PTT_EVERY = 0.25
TRANSMIT_SIDE_EVERY = 0.3
OTHER_VFO_EVERY = 1.5
