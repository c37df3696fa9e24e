"""The network radio's row of the catalogue."""

from ...link.exchanger import Timing
from ...link.port import SerialSettings
from ...model import Attachment, Model
from .driver import NetDriver

NET = Model(
    number=2,
    name="net",
    maker="Hamlib",
    label="NET rigctl",
    create=NetDriver,
    attachment=Attachment.NETWORK,
    serial=SerialSettings(baud=10_000_000),  # no line is involved; this paces the simulator
    timing=Timing(timeout=1.0, retries=3),
    conf_keys={"password_file": "a file whose first line is the far end's password"},
    setup=(
        "`-r HOST:PORT` names a rigctld, with or without `--vfo`, or a rigserve without `-S`. If "
        "that has a password, give `-C password_file=PATH`. Two rigserves form a link, on "
        "which the far one unkeys by itself if the network stalls. A rigctld, or a rigserve too "
        "old for the link, stays keyed then. Programs that imitate rigctld, such as Gqrx and "
        "SDR++, can be tuned too. To a rigctld, raw commands of up to 100 bytes are passed on, and "
        "so are whole memory channels where Hamlib can reach them without selecting them."
    ),
    doubts=(
        "Run against rigctld 4.5.4 and rigserve; 3.3, 4.7 and the imitations are only simulated. "
        "Where Hamlib must switch VFOs to read the split frequency, that is read only when a "
        "program turns split on, and before a key that a transmit range or an antenna depends on. "
        "A far end that takes over 3 s to tell the frequency counts as offline."
    ),
)

MODELS = (NET,)
