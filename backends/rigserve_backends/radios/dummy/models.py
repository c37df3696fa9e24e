"""The dummy's row of the catalogue."""

from ...model import Attachment, Model
from .driver import DummyDriver

DUMMY = Model(
    number=1,
    name="dummy",
    maker="Hamlib",
    label="Dummy",
    create=lambda link, options: DummyDriver(),
    attachment=Attachment.NONE,
    setup="It needs no port, and remembers whatever it is told, as rigctld's dummy does.",
)

MODELS = (DUMMY,)
