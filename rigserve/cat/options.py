"""What a user may choose about the TS-2000 dialect."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CatOptions:
    data_as_fsk: bool = False
    """Mode codes 9 and 6 (FSK-R and FSK) stand for PKTUSB and PKTLSB, as OmniRig has it."""
