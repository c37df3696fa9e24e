"""Every option, once: its key in the station file, its flags, its parser and its field."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from rigserve.server.access import AccessRules
from rigserve.station.settings import RadioSettings
from rigserve_backends.link.exchanger import Timing
from rigserve_backends.link.port import SerialSettings

from . import values
from .schema import AntennaConfig, RadioChoices, RadioConfig, StationConfig
from .state_dir import parse_folder


@dataclass(frozen=True)
class Option:
    """One thing that a user can set, by a flag or by a key in the station file."""

    key: str
    flags: tuple[str, ...]
    parse: Callable[[str], object]
    metavar: str
    """Empty for a flag that takes no value."""
    help: str
    many: bool = False
    """It may be repeated, or hold a list."""
    verbatim: bool = False
    """Whitespace around the value is kept."""
    into: type | None = None
    """The dataclass that gets the value. By default, the one that its table names."""
    field: str = ""
    """The field of that dataclass. By default, the one called `key`."""


def _table(into: type, *options: Option) -> dict[str, Option]:
    return {o.key: replace(o, into=o.into or into, field=o.field or o.key) for o in options}


# fmt: off
STATION = _table(
    StationConfig,
    Option("listen", ("-T", "--listen-addr"), values.text, "ADDRESS",
           "address to listen on; 0.0.0.0 for the LAN (default: this machine only)"),
    Option("allow", ("--allow",), values.network, "CIDR",
           "admit these addresses instead of the private ranges", many=True, into=AccessRules),
    Option("read_only", ("--read-only",), values.network, "CIDR",
           "admit these addresses as watchers, who cannot change anything", many=True,
           into=AccessRules),
    Option("password", ("-A", "--password"), values.text, "PASSWORD",
           "require this password", verbatim=True, into=AccessRules),
    Option("password_file", ("--password-file",), values.path, "FILE",
           "require the password on the first line of this file",
           into=AccessRules, field="password"),
    Option("web", ("--web",), values.port, "PORT", "serve the web page on this port"),
    Option("web_host", ("--web-host",), values.text, "NAME",
           "a further host name that the page may be reached by", many=True),
    Option("state_dir", ("--state-dir",), parse_folder, "DIR",
           "where to keep the pairings, and the note that makes a restart after a crash unkey "
           "(default: systemd's folder, or the usual one for this user)"),
    Option("hamlib", ("--hamlib",), parse_folder, "PATH",
           "Hamlib's rigctld, or its folder, for radios that have no native driver "
           "(default: found by itself, also inside WSJT-X)"),
    Option("verbose", ("-v", "--verbose"), values.whole(0, 99), "",
           "log more; four times shows every byte, with timings"),
    Option("time_stamps", ("-Z", "--debug-time-stamps"), values.switch, "",
           "put the time on every log line"),
)

RADIO = _table(
    RadioConfig,
    Option("name", ("--radio",), values.name, "NAME",
           "name the radio; given again, it starts the flags of another (default: the model's)",
           into=RadioChoices),
    Option("model", ("-m", "--model"), values.text, "MODEL",
           "Hamlib's number or a name from `rigserve -l` (default: 1, the dummy)",
           into=RadioChoices),
    Option("driver", ("--driver",), values.one_of("native", "hamlib"), "WHOSE",
           "native for rigserve's own driver, or hamlib (default: native where there is one)",
           into=RadioChoices),
    Option("device", ("-r", "--rig-file"), values.device, "DEVICE",
           "serial device, HOST:PORT or rfc2217://HOST:PORT", into=RadioChoices),
    Option("speed", ("-s", "--serial-speed"), values.speed, "BAUD",
           "serial speed (default: the model's highest, or whichever answers)", into=RadioChoices),
    Option("port", ("-t", "--port"), values.port, "PORT",
           "the rigctld port; 0 picks a free one (default: 4532)"),
    Option("simulate", ("--simulate",), values.switch, "",
           "drive a simulated radio instead of a real one"),
    Option("civaddr", ("-c", "--civaddr"), values.text, "ADDRESS",
           "the radio's address on a bus", into=RadioChoices),
    Option("ptt_type", ("-P", "--ptt-type"), values.ptt_type, "TYPE",
           "key by RIG (a command), RTS or DTR, or through Hamlib by CM108, GPIO, GPION or "
           "PARALLEL (default: RIG where the radio can)",
           into=RadioChoices),
    Option("ptt_device", ("-p", "--ptt-file"), values.device, "DEVICE",
           "the port with the keying line (default: the radio's)", into=RadioChoices),
    Option("dcd_type", ("-D", "--dcd-type"), values.dcd_type, "TYPE",
           "carrier detect by RIG, CTS, DSR or CD", into=RadioChoices),
    Option("dcd_device", ("-d", "--dcd-file"), values.device, "DEVICE",
           "the port with that line (default: the radio's)", into=RadioChoices),
    Option("vfo", ("-o", "--vfo"), values.switch, "", "start connections in VFO mode"),
    Option("separator", ("-S", "--separator"), values.character, "CHAR",
           "put this between the values of a reply", verbatim=True),
    Option("idle", ("-R", "--rigctld-idle"), values.switch, "",
           "close the radio's port while no client is connected",
           into=RadioSettings, field="close_when_idle"),
    Option("tx_timeout", ("--tx-timeout",), values.amount, "SECONDS",
           "unkey after this long; 0 for never (default: 600)", into=RadioSettings),
    Option("tx_ranges", ("--tx-ranges",), values.megahertz_range, "MHZ-MHZ",
           "refuse keying outside these ranges, such as 1.8-2,7-7.3", many=True,
           into=RadioSettings),
    Option("retune_limit", ("--retune-limit",), values.kilohertz, "KHZ",
           "how far others may retune an over (default: 1 below 30 MHz, else 100)",
           into=RadioSettings),
    Option("swr_limit", ("--swr-limit",), values.swr, "N",
           "unkey when the SWR stays above this; the radio must have an SWR meter",
           into=RadioSettings),
    Option("unkey_by", ("--unkey-by",), values.one_of("anyone", "owner"), "WHO",
           "whose `T 0` ends an over: anyone or owner (default: anyone)", into=RadioSettings),
    Option("remote_port", ("--remote-port",), values.listen_address, "[ADDRESS:]PORT",
           "offer the radio, encrypted, to the machines let in by `rigserve pair`; on every "
           "address unless one is given, whatever -T says"),
    Option("remote", ("--remote",), parse_folder, "FILE",
           "use the radio of the shack that made this pairing file; add -r HOST:PORT for "
           "another of its radios, or another way to it", into=RadioChoices),
    Option("cat_port", ("--cat-port",), values.port, "PORT",
           "present the radio as a Kenwood TS-2000 on this TCP port"),
    Option("cat_device", ("--cat-device",), values.device, "PATH",
           "the same on a serial device"),
    Option("cat_speed", ("--cat-speed",), values.speed, "BAUD",
           "that device's speed (default: 9600)"),
    Option("cat_pty", ("--cat-pty",), values.path, "LINK",
           "the same on a new pty, with this link to it (not on Windows)"),
    Option("cat_data_as_fsk", ("--cat-data-as-fsk",), values.switch, "",
           "there, let MD9 and MD6 stand for the data modes, as OmniRig expects"),
    Option("radioinfo", ("--radioinfo",), values.host_port, "HOST:PORT",
           "send N1MM's RadioInfo datagram there"),
    Option("follow_radioinfo", ("--follow-radioinfo",), values.port, "PORT",
           "have no radio, and follow the RadioInfo datagrams on this UDP port"),
    Option("radioinfo_number", ("--radioinfo-number",), values.whole(1, 99), "N",
           "the radio number to send or follow (default: 1)"),
)

ANTENNA = _table(
    AntennaConfig,
    Option("device", ("--antenna",), values.antenna_device, "PORT",
           "a SteppIR controller's port, or `simulate`; given again, it starts another's flags"),
    Option("name", ("--antenna-name",), values.name, "NAME", "its name in logs and on the page"),
    Option("speed", ("--antenna-speed",), values.antenna_speed, "BAUD",
           "its speed (default: 9600)"),
    Option("range", ("--antenna-range",), values.antenna_range, "MHZ-MHZ",
           "what it covers (default: 13.8-54)"),
    Option("dead_band", ("--antenna-dead-band",), values.kilohertz, "KHZ",
           "how far off it may be before it moves (default: 25)"),
    Option("settle", ("--antenna-settle",), values.amount, "SECONDS",
           "how long the dial must rest first (default: 0.5)"),
    Option("interlock", ("--antenna-interlock",), values.one_of("hold", "refuse", "off"), "HOW",
           "hold a key while it moves, refuse it, or off (default: hold)"),
    Option("busy_mask", ("--antenna-busy-mask",), values.whole(1, 255), "MASK",
           "the status bits that mean a motor runs (default: 0xff)"),
)


def _key(key: str, parse: Callable[[str], object], text: str, **where: Any) -> Option:
    return Option(key, (f"-C {key}",), parse, "VALUE", text, **where)


_LINE_STATE = values.one_of("Unset", "ON", "OFF")

CONF = _table(
    RadioSettings,
    _key("rig_pathname", values.device, "as -r, which wins", into=RadioChoices, field="device"),
    _key("serial_speed", values.speed, "as -s, which wins", into=RadioChoices, field="speed"),
    _key("data_bits", values.whole(5, 8), "bits in a byte", into=SerialSettings),
    _key("stop_bits", values.whole(1, 2), "1 or 2", into=SerialSettings),
    _key("serial_parity", values.one_of("None", "Odd", "Even", "Mark", "Space"),
         "None, Odd, Even, Mark or Space", into=SerialSettings, field="parity"),
    _key("serial_handshake", values.one_of("None", "XONXOFF", "Hardware"),
         "None, XONXOFF or Hardware", into=SerialSettings, field="handshake"),
    _key("rts_state", _LINE_STATE, "hold RTS ON or OFF", into=RadioChoices),
    _key("dtr_state", _LINE_STATE, "hold DTR ON or OFF", into=RadioChoices),
    _key("timeout", values.milliseconds, "ms to wait for an answer, beyond its time on the wire",
         into=Timing),
    _key("retry", values.whole(0, 20), "further attempts after a lost answer",
         into=Timing, field="retries"),
    _key("write_delay", values.milliseconds, "ms between bytes", into=Timing, field="byte_gap"),
    _key("post_write_delay", values.milliseconds, "ms between exchanges",
         into=Timing, field="guard"),
    _key("ptt_type", values.ptt_type, "as -P, which wins; None sends nothing, for VOX",
         into=RadioChoices),
    _key("ptt_pathname", values.device, "as -p, which wins", into=RadioChoices, field="ptt_device"),
    _key("ptt_share", values.switch, "1 leaves a separate PTT port free while receiving",
         into=RadioChoices),
    _key("post_ptt_delay", values.milliseconds, "ms between keying and the reply"),
    _key("dcd_type", values.dcd_type, "as -D, which wins", into=RadioChoices),
    _key("dcd_pathname", values.device, "as -d, which wins", into=RadioChoices, field="dcd_device"),
    _key("cache_timeout", values.milliseconds,
         "ms beyond which a value is read from the radio again; rarely needed"),
    _key("poll_interval", values.milliseconds,
         "poll at least every so many ms; 0 for the model's own pace"),
    _key("lo_freq", values.hertz, "a transverter's offset in Hz"),
    _key("auto_power_on", values.switch, "1 switches the radio on at the start"),
    _key("auto_power_off", values.switch, "1 switches it off at the end"),
)
"""rigctld's `-C` keys. In the station file they go under `[radio.conf]`."""

IGNORED_CONF = frozenset({
    "async", "auto_disable_screensaver", "client", "device_id", "disable_yaesu_bandselect",
    "flushx", "freq_skip", "multicast_cmd_addr", "multicast_cmd_port", "multicast_data_addr",
    "multicast_data_port", "offset_vfoa", "offset_vfob", "ptt_bitnum", "range_list_name",
    "range_list_number", "timeout_retry", "tuner_control_pathname", "twiddle_rit",
    "twiddle_timeout", "vfo_comp",
})
# fmt: on

IGNORED_FLAGS = {
    ("-W", "--twiddle_timeout"): True,
    ("-w", "--twiddle_rit"): True,
    ("-x", "--uplink"): True,
    ("-M", "--multicast-addr"): True,
    ("-n", "--multicast-port"): True,
    ("-b", "--bind-all"): False,
}
"""rigctld's flags that mean nothing here, and whether each takes a value."""
