"""Every command. Parsing, replies and the reference in the docs all follow from this table."""

from collections.abc import Callable, Mapping

from rigserve.server.session import MAX_COMMAND
from rigserve_backends import items
from rigserve_backends.remote import messages

from . import arguments as a
from . import choices
from .command import Argument, Command, Handler, Trait, VfoWord
from .handlers import antennas, channels, connection, controls, settings, transmit, tuning
from .handlers.controls import performer, reader, writer
from .parser import Grammar

USED, IGNORED, OPTIONAL, NO_VFO = VfoWord.USED, VfoWord.IGNORED, VfoWord.OPTIONAL, VfoWord.NONE
LOCAL, WAITS, OPEN, REPORTS = Trait.NONE, Trait.WAITS, Trait.OPEN, Trait.REPORTS
CHANGES = Trait.CONTROLS | Trait.WAITS
KEYS = CHANGES | Trait.KEYS

Choices = Mapping[int, Callable[..., str]]


def _row(
    names: str,
    run: Handler,
    summary: str,
    *arguments: Argument,
    gives: str | None = None,
    vfo: VfoWord = NO_VFO,
    traits: Trait | None = None,
    ask: Choices | None = None,
) -> Command:
    """`names` is short, a space, and long. `gives` lists a get's labels; a set has none."""
    short, _, name = names.rpartition(" ")
    labels = None if gives is None else tuple(filter(None, gives.split(", ")))
    if traits is None:
        traits = CHANGES if gives is None else LOCAL
    return Command(short, name, run, summary, arguments, labels, vfo, traits, ask or {})


def _pair(
    shorts: str, name: str, item: items.AnyItem, label: str, argument: Argument, what: str
) -> tuple[Command, Command]:
    """The set and the get of a whole number."""
    return (
        _row(f"{shorts[0]} set_{name}", writer(item), f"Set the {what}", argument, vfo=IGNORED),
        _row(f"{shorts[1]} get_{name}", reader(item), f"The {what}", gives=label, vfo=IGNORED),
    )


_TONE, _CODE = a.integer("tenths of Hz"), a.integer("code")

# fmt: off
SECTIONS: dict[str, tuple[Command, ...]] = {
    "Tuning": (
        _row("F set_freq", tuning.set_freq, "Tune; a fraction of a hertz is cut off",
             a.FREQUENCY, vfo=USED),
        _row("f get_freq", tuning.get_freq, "The frequency", gives="Frequency", vfo=USED),
        _row("M set_mode", tuning.set_mode, "Passband in Hz, 0 for normal, -1 to leave it",
             a.MODE, a.PASSBAND, vfo=USED, ask={0: choices.modes}),
        _row("m get_mode", tuning.get_mode, "The mode", gives="Mode, Passband", vfo=USED),
        _row("V set_vfo", tuning.set_vfo, "Select a VFO", a.VFO, ask={0: choices.vfos}),
        _row("v get_vfo", tuning.get_vfo, "The VFO in use", gives="VFO"),
        _row("\xf3 get_vfo_info", tuning.get_vfo_info, "One VFO at a glance",
             a.VFO, gives="Freq, Mode, Width, Split, SatMode", ask={0: choices.vfos}),
        _row("\xf5 get_rig_info", tuning.get_rig_info, "Both VFOs, with a CRC", gives=""),
        _row("\xa2 set_lock_mode", tuning.set_lock_mode,
             "While 1, every client's mode changes are passed over", a.switch("0/1")),
        _row("\xa3 get_lock_mode", tuning.get_lock_mode, "Whether the mode is locked",
             gives="Locked", traits=REPORTS),
        *_pair("Jj", "rit", items.RIT, "RIT", a.OFFSET, "RIT offset"),
        *_pair("Zz", "xit", items.XIT, "XIT", a.OFFSET, "XIT offset"),
        _row("N set_ts", writer(items.STEP), "Set the tuning step",
             a.integer("Hz"), vfo=IGNORED, ask={0: choices.steps}),
        _row("n get_ts", reader(items.STEP), "The tuning step", gives="Tuning Step", vfo=IGNORED),
    ),
    "Split": (
        _row("S set_split_vfo", tuning.set_split_vfo, "Split on or off, and the transmit VFO",
             a.switch("0/1"), a.VFO, vfo=IGNORED, ask={0: choices.vfos, 1: choices.vfos}),
        _row("s get_split_vfo", tuning.get_split_vfo, "Whether split is on",
             gives="Split, TX VFO", vfo=IGNORED),
        _row("I set_split_freq", tuning.set_split_freq, "Tune the transmit VFO",
             a.FREQUENCY, vfo=IGNORED),
        _row("i get_split_freq", tuning.get_split_freq, "The transmit frequency",
             gives="TX Frequency", vfo=IGNORED),
        _row("X set_split_mode", tuning.set_split_mode, "Set the transmit VFO's mode",
             a.MODE, a.PASSBAND, vfo=IGNORED, ask={0: choices.modes}),
        _row("x get_split_mode", tuning.get_split_mode, "The transmit mode",
             gives="TX Mode, TX Passband", vfo=IGNORED),
        _row("K set_split_freq_mode", tuning.set_split_freq_mode, "`I`, then `X`",
             a.FREQUENCY, a.MODE, a.PASSBAND, vfo=IGNORED,
             ask={0: choices.modes, 1: choices.modes}),
        _row("k get_split_freq_mode", tuning.get_split_freq_mode, "`i` and `x`",
             gives="TX Frequency, TX Mode, TX Passband", vfo=IGNORED),
    ),
    "Transmitting": (
        _row("T set_ptt", transmit.set_ptt, "0 receive, 1 transmit, 2 by microphone, 3 by data",
             a.PTT, vfo=IGNORED, traits=KEYS),
        _row("t get_ptt", transmit.get_ptt, "1 on the air, else 0", gives="PTT", vfo=IGNORED),
        _row("stop_tx", transmit.stop_tx, "Unkey, whoever keyed and whatever `--unkey-by` says",
             vfo=OPTIONAL),
        _row("b send_morse", transmit.send_morse, "Queue Morse, in a CW mode; 0xff stops it",
             a.MORSE, traits=KEYS),
        _row("\xbb stop_morse", transmit.stop_morse, "Cut Morse short", vfo=OPTIONAL),
        _row("\xbc wait_morse", transmit.wait_morse, "Answer once the Morse is sent",
             vfo=OPTIONAL, traits=WAITS),
        _row("\x94 send_voice_mem", performer(items.SEND_VOICE), "Play a voice memory on the air",
             a.integer("number"), vfo=OPTIONAL, traits=KEYS),
        _row("\xab stop_voice_mem", performer(items.STOP_VOICE), "Cut it short", vfo=OPTIONAL),
        _row("\x89 send_dtmf", performer(items.SEND_DTMF), "Send DTMF",
             a.text("digits"), vfo=OPTIONAL, traits=KEYS),
        _row("\x8a recv_dtmf", controls.recv_dtmf, "The DTMF digits received",
             gives="", vfo=OPTIONAL, traits=WAITS),
        _row("2 power2mW", transmit.power_to_milliwatts, "RFPOWER as milliwatts",
             a.FRACTION, a.FREQUENCY, a.MODE, gives="Power mW"),
        _row("4 mW2power", transmit.milliwatts_to_power, "Milliwatts as RFPOWER",
             a.integer("mW"), a.FREQUENCY, a.MODE, gives="Power [0.0..1.0]"),
    ),
    "Controls": (
        _row("L set_level", controls.set_level, "Set a level; `L NAME ?` gives its range",
             a.LEVEL, a.LEVEL_VALUE, vfo=IGNORED,
             ask={0: choices.writable(items.LEVEL), 1: choices.level_span}),
        _row("l get_level", controls.get_level, "A level or meter",
             a.LEVEL, gives="", vfo=IGNORED, ask={0: choices.readable(items.LEVEL)}),
        _row("U set_func", controls.set_func, "Switch a function; 2 picks its second kind, as NR2",
             a.FUNC, a.FUNC_STATE, vfo=IGNORED, ask={0: choices.writable(items.FUNC)}),
        _row("u get_func", controls.get_func, "Whether a function is on",
             a.FUNC, gives="", vfo=IGNORED, ask={0: choices.readable(items.FUNC)}),
        _row("P set_parm", controls.set_parm, "Set a parameter",
             a.PARM, a.PARM_VALUE, ask={0: choices.writable(items.PARM)}),
        _row("p get_parm", controls.get_parm, "A parameter",
             a.PARM, gives="", ask={0: choices.readable(items.PARM)}),
        _row("G vfo_op", controls.vfo_op, "Copy, exchange, step, start the tuner and so on",
             a.VFO_OP, vfo=IGNORED, traits=KEYS, ask={0: choices.doable(items.VFO_OP)}),
        _row("g scan", controls.scan, "Start or stop a scan",
             a.SCAN, a.integer("channel"), vfo=OPTIONAL, ask={0: choices.doable(items.SCAN)}),
        _row("Y set_ant", controls.set_ant, "Select an antenna socket, from 1",
             a.integer("socket"), a.integer("option", -1), vfo=IGNORED),
        _row("y get_ant", controls.get_ant, "The antenna socket in use",
             a.SOCKET, gives="AntCurr, Option, AntTx, AntRx", vfo=OPTIONAL),
        _row("\x8b get_dcd", reader(items.DCD), "1 while the squelch is open",
             gives="DCD", vfo=OPTIONAL),
        _row("\x87 set_powerstat", controls.set_powerstat, "0 or 2 off, 1 or 4 on", a.POWER),
        _row("\x88 get_powerstat", controls.get_powerstat, "1 whenever the radio answers",
             gives="Power Status"),
        _row("reset", controls.reset, "0 none, 1 soft, 2 VFO, 4 memory, 8 master",
             a.RESET, vfo=OPTIONAL),
        _row("\xf8 set_clock", writer(items.CLOCK), "`local`, `utc` or `2025-06-28T18:00+02`",
             a.CLOCK),
        _row("\xf9 get_clock", reader(items.CLOCK, controls.clock_text), "The radio's clock",
             gives="", traits=REPORTS),
        _row("_ get_info", controls.get_info, "What the radio says of itself", gives="Info"),
    ),
    "Repeaters and memories": (
        _row("R set_rptr_shift", writer(items.SHIFT), "`+`, `-`, or `0` or `None`",
             a.SHIFT, vfo=IGNORED),
        _row("r get_rptr_shift", reader(items.SHIFT, lambda shift: shift.value),
             "The repeater shift", gives="Repeater Shift", vfo=IGNORED),
        *_pair("Oo", "rptr_offs", items.OFFSET, "Repeater Offset", a.integer("Hz"),
               "repeater offset"),
        *_pair("Cc", "ctcss_tone", items.CTCSS_TONE, "CTCSS Tone", _TONE, "CTCSS tone sent"),
        *_pair("Dd", "dcs_code", items.DCS_CODE, "DCS Code", _CODE, "DCS code sent"),
        *_pair("\x90\x91", "ctcss_sql", items.CTCSS_SQUELCH, "CTCSS Squelch", _TONE,
               "CTCSS tone that opens the squelch"),
        *_pair("\x92\x93", "dcs_sql", items.DCS_SQUELCH, "DCS Squelch", _CODE,
               "DCS code that opens the squelch"),
        *_pair("Ee", "mem", items.MEMORY, "Memory#", a.integer("number"), "memory channel"),
        _row("B set_bank", writer(items.BANK), "Select a memory bank",
             a.integer("number"), vfo=OPTIONAL),
        _row("H set_channel", channels.set_channel, "Store a channel; `H ?` names the fields",
             a.integer("channel"), a.text("fields", rest=True), ask={0: channels.field_list}),
        _row("h get_channel", channels.get_channel, "Describe a channel, without selecting it",
             a.integer("channel"), a.switch("0/1"), gives="", traits=WAITS | REPORTS),
    ),
    "Raw commands": (
        _row("w send_cmd", transmit.send_cmd, "Send the radio one of its own commands",
             a.RAW_LINE, gives="Reply", traits=KEYS),
        _row("W send_cmd_rx", transmit.send_cmd, "The same, saying how the answer ends",
             a.RAW_WORD, a.ENDING, gives="Reply", traits=KEYS),
        _row("\xa4 send_raw", transmit.send_raw, "As `W`; `No answer` if there is none",
             a.ENDING, a.RAW_OR_HEX, gives="Send raw answer", traits=KEYS),
    ),
    "Descriptions": (
        _row("\x8f dump_state", settings.dump_state, "What the radio can do, for programs",
             gives="", traits=OPEN),
        _row("1 dump_caps", settings.dump_caps, "The same with labels", gives="", traits=REPORTS),
        _row("\xf4 get_vfo_list", settings.get_vfo_list, "The radio's VFOs", gives="VFOs"),
        _row("\xf6 get_modes", settings.get_modes, "Its modes, then a table of passbands",
             gives="Modes"),
        _row("\xf7 get_mode_bandwidths", settings.get_mode_bandwidths, "One mode's passbands",
             a.MODE, gives="", traits=REPORTS),
        _row("\xa8 hamlib_version", settings.version, "rigserve's version",
             gives="", traits=REPORTS),
    ),
    "The connection": (
        _row("q ", connection.leave, "Close; what it keyed stays keyed", traits=OPEN),
        _row("Q ", connection.leave, "As `q`", traits=OPEN),
        _row("\x98 password", connection.password, "Log in", a.PASSWORD, traits=OPEN | WAITS),
        _row("\xf0 chk_vfo", connection.chk_vfo, "1 in VFO mode, else 0",
             gives="ChkVFO", traits=OPEN | Trait.BARE),
        _row("\xf2 set_vfo_opt", connection.set_vfo_opt, "VFO mode on or off",
             a.switch("0/1"), traits=LOCAL),
        _row("\xa0 set_separator", connection.set_separator, "As `-S`; `0xa` restores LF",
             a.SEPARATOR, traits=LOCAL),
        _row("\xa1 get_separator", connection.get_separator, "The separator, in hex",
             gives="Separator", traits=REPORTS),
        _row("\xa5 client_version", connection.client_version, "Name the client",
             a.text("name"), gives="Version", traits=REPORTS),
        _row("\x8c pause", connection.pause, "Delay this connection, an hour at most",
             a.SECONDS, vfo=OPTIONAL, traits=WAITS),
        _row("subscribe", connection.subscribe, "Start events", traits=LOCAL),
        _row("unsubscribe", connection.unsubscribe, "Stop events", traits=LOCAL),
        _row(messages.COMMAND, connection.link, "Become a link for a rigserve at home",
             traits=LOCAL),
    ),
    "The server": (
        _row("\xac set_conf", settings.set_conf, "Set `cache_timeout` or `poll_interval`",
             a.text("key"), a.text("value")),
        _row("\xad get_conf", settings.get_conf, "A `-C` key, as `key=value`",
             a.text("key"), gives=""),
        _row("3 dump_conf", settings.dump_conf, "All of them", gives="", traits=REPORTS),
        _row("\x95 set_cache", settings.set_cache,
             "The oldest a value may be; 0 always asks the radio, -1 lifts the limit",
             a.integer("ms", -1)),
        _row("\x96 get_cache", settings.get_cache, "That limit, or else the polling interval",
             gives="Timeout (msecs)"),
        # Without WAITS, so that the reply is written before the stop gets under way.
        _row("\xf1 halt", connection.halt, "Unkey and exit; from loopback only",
             traits=Trait.CONTROLS),
    ),
    "Tunable antennas": (
        _row("antenna_status", antennas.status, "A count, then a line for each antenna",
             gives="Antennas"),
        _row("antenna_direction", antennas.direction,
             "`normal`, `180`, `bidirectional` or `3/4`", a.DIRECTION),
        _row("antenna_home", antennas.home, "Retract the elements and park"),
        _row("antenna_calibrate", antennas.calibrate, "Calibrate"),
        _row("antenna_resume", antennas.resume, "Leave the parked state"),
        _row("antenna_follow", antennas.follow, "Follow the radio or not", a.switch("0/1")),
    ),
    "Accepted for compatibility": (
        _row("AOS ", connection.acknowledge, "gpredict's notice of a pass", traits=LOCAL),
        _row("LOS ", connection.acknowledge, "And of its end", traits=LOCAL),
        _row("\x97 uplink", connection.acknowledge, "No effect: reading never switches VFO",
             a.integer("0-2", 0, 2), traits=LOCAL),
        _row("\x8d set_twiddle", settings.set_twiddle, "Stored, with no effect",
             a.integer("seconds")),
        _row("\x8e get_twiddle", settings.get_twiddle, "What was stored", gives="Timeout (secs)"),
        _row("A set_trn", connection.deprecated, "Always -18", a.text("word"), traits=LOCAL),
        _row("a get_trn", connection.deprecated, "Always -18", traits=LOCAL),
        _row("\xaa set_gpio", connection.unavailable, "Always -11",
             a.text("pin"), a.switch("0/1"), traits=LOCAL),
        _row("\xa9 get_gpio", connection.unavailable, "Always -11", a.text("pin"), traits=LOCAL),
        _row("\xa7 test", connection.unavailable, "Always -11", a.text("name"), traits=LOCAL),
    ),
}
# fmt: on

COMMANDS = tuple(command for section in SECTIONS.values() for command in section)
GRAMMAR = Grammar(COMMANDS, MAX_COMMAND)
