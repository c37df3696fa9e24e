"""Reading what `rigctld -l` and `rigctld -L -u` print, without I/O."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from rigserve_backends.catalogue import fold

_HEADING = re.compile(r"(?m)^ *Rig ?# +Mfg +(Model) +Version")
_ROW_END = re.compile(r"(.*?) *\S+ +[A-Z][a-z]+(?: +RIG_MODEL_(\w+))? *")
_KEY = re.compile(r'(?m)^(\w+): "(.*)"\n\tDefault: .*, Value: (.*)$')
_CAPS = "Caps dump for model"


@dataclass(frozen=True)
class Listed:
    """One of Hamlib's models."""

    number: int
    name: str
    maker: str
    label: str


@dataclass(frozen=True)
class Description:
    """What a rigctld says of one model."""

    helps: Mapping[str, str]
    """The `-C` keys that this version has for it."""
    defaults: Mapping[str, str]
    caps: str

    @property
    def port_type(self) -> str:
        found = re.search(r"(?m)^Port type:\s*(.*)$", self.caps)
        return found[1].strip() if found else ""


def read_models(text: str) -> tuple[Listed, ...]:
    """Empty if this is not Hamlib's list. Makers and models both have blanks in their names."""
    heading = _HEADING.search(text)
    if heading is None:
        return ()
    column = heading.start(1) - heading.start()
    models: dict[str, Listed] = {}
    for line in text[heading.end() :].splitlines():
        start = re.fullmatch(r" *(\d{1,9}) +(.*)", line[:column])
        if start and (end := _ROW_END.fullmatch(line[column:])):
            number, maker, label = start[1], start[2].strip(), end[1].strip()
            names = (fold(end[2] or ""), fold(label), number)  # Hamlib gives some a name twice
            name = next((name for name in names if name and name not in models), number)
            models[name] = Listed(int(number), name, maker, label or maker)
    return tuple(models.values())


def read_description(text: str) -> Description:
    keys = _KEY.findall(text)
    return Description(
        helps={key: help_text for key, help_text, _ in keys},
        defaults={key: value.strip() for key, _, value in keys},
        caps="".join(text.partition(_CAPS)[1:]),
    )
