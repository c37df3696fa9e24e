"""The command line of a private rigctld."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .listings import Description

PIN_TYPES = ("PARALLEL", "CM108", "GPIO", "GPION")
"""The kinds of PTT and carrier detect that only Hamlib has."""

FIXED_CONF = {
    # rigserve does the caching. In this order, or 4.7 turns its cache on again.
    "cache_timeout": "0",
    "poll_interval": "0",
    # From 4.6 some builds publish the radio's state, and take commands, by multicast.
    "multicast_data_addr": "0.0.0.0",
    "multicast_cmd_addr": "0.0.0.0",
}
_DUMMY = 1


def conf_argument(conf: Mapping[str, str]) -> str:
    return "--set-conf=" + ",".join(f"{key}={value}" for key, value in conf.items())


@dataclass(frozen=True)
class HamlibConfig:
    """How to start rigctld for one radio. Each value is joined to its flag, so none can be one."""

    program: str
    model: int
    description: Description
    flags: Mapping[str, str] = field(default_factory=dict)
    """By rigctld's long names, without the dashes."""
    conf: Mapping[str, str] = field(default_factory=dict)

    def command(self, device: str | None) -> list[str]:
        """All but the address to listen on, which is chosen at the last moment."""
        flags = {**({"rig-file": device} if device else {}), **self.flags}
        return self._command(self.model, flags, self.conf)

    def rescue_command(self, device: str | None) -> list[str]:
        """For unkeying only. A pin stays up when its program ends, so it is lowered by a dummy,
        which starts even though the radio is silent."""
        if self.flags.get("ptt-type") not in PIN_TYPES:
            return self.command(device)
        flags = {name: value for name, value in self.flags.items() if name.startswith("ptt-")}
        conf = {key: value for key, value in self.conf.items() if key.startswith("ptt_")}
        return self._command(_DUMMY, flags, conf)

    def _command(self, model: int, flags: Mapping[str, str], conf: Mapping[str, str]) -> list[str]:
        # A key that this version lacks would be fatal.
        known = {k: v for k, v in {**conf, **FIXED_CONF}.items() if k in self.description.helps}
        return [
            self.program,
            f"--model={model}",
            *(f"--{name}={value}" for name, value in flags.items()),
            *([conf_argument(known)] if known else []),
            "-vv",  # errors, and nothing less
        ]
