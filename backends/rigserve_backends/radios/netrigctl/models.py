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
        "This model uses another server in place of a radio. `-r HOST:PORT` names a rigctld, with "
        "or without `--vfo`, or a rigserve that was started without `-S`. If that server has a "
        "password, put it in a file and give `-C password_file=PATH`. Programs that imitate "
        "rigctld, such as Gqrx and SDR++, can be tuned too."
    ),
    doubts=(
        "If the network stalls during an over, a rigserve at the far end unkeys by itself, but a "
        "rigctld or rigserve 0.1 stays keyed. A far end that takes over 3 s to "
        "tell the frequency counts as offline. Where Hamlib must switch VFOs to read the split "
        "frequency, that is read only when a program turns split on, and before a key that a "
        "transmit range or an antenna depends on. This model has been run against rigctld 4.5.4 "
        "and rigserve. Hamlib 3.3 and 4.7, and the imitations, were only simulated."
    ),
)

MODELS = (NET,)
