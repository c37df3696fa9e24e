"""What the handlers may know and change of a port, and of one connection to it."""

from dataclasses import dataclass

from rigserve.server.access import IPAddress
from rigserve.server.listen import Gatekeeper
from rigserve.server.session import ClientSession
from rigserve.station.clients import Client
from rigserve.station.logs import Throttle
from rigserve.station.radio import Radio

from .events import EventFeed, Subscription
from .options import RigctldOptions
from .parser import Parser


@dataclass
class Port:
    """What all the connections to one rigctld port share."""

    radio: Radio
    gatekeeper: Gatekeeper
    options: RigctldOptions
    events: EventFeed
    faults: Throttle
    warnings: Throttle
    twiddle: int = 0


@dataclass
class Session:
    """The state of one connection, which every handler is given."""

    port: Port
    radio: Radio
    client: Client
    address: IPAddress
    client_session: ClientSession
    parser: Parser
    subscription: Subscription
    separator: str
    logged_in: bool
    checked_vfo: bool = False
    """It has sent `\\chk_vfo`, so it is new enough to read the tail of `\\dump_state`."""
    prepared_split: bool = False
    """It has set the transmit side while split was off, and will expect to read that back."""
    leaving: bool = False
    linked: bool = False
    """It has asked for the link between rigserves, which takes the connection over."""
