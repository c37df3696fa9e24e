"""`rigserve probe`: find out what is on a port, and print the command that serves it."""

import argparse
import shlex
import subprocess
import sys
from collections.abc import Sequence

import trio

from rigserve.config import values
from rigserve.config.flags import Parser
from rigserve.runtime.logs import logging_to_stderr, printable
from rigserve_backends.errors import ConfigError, LinkDown
from rigserve_backends.link.address import DEFAULT_TCP_PORT
from rigserve_backends.probing.finding import Finding
from rigserve_backends.probing.line import Line, open_line
from rigserve_backends.probing.search import search
from rigserve_backends.radios.steppir import STEPPIR

from .ports import stable_path

DESCRIPTION = """\
Find the model, speed and bus address of what is on one port. It only asks, and holds RTS and DTR
low, since they key many stations."""


def main(argv: Sequence[str]) -> int:
    parser = Parser("rigserve probe", description=DESCRIPTION)
    add = parser.add_argument
    add("port", help="serial device, HOST:PORT or rfc2217://HOST:PORT")
    add("-s", "--serial-speed", type=values.speed, metavar="BAUD", help="try this speed only")
    add("--rts", action="store_true", help="raise RTS, as Kenwoods need; not if it is your PTT")
    add("--dtr", action="store_true", help="raise DTR, which powers some converters; not if PTT")
    add("-v", "--verbose", action="store_true", help="show every byte")
    arguments = parser.parse_args(argv)
    if arguments.port.lower().startswith(("tty", "cu.")) and ":" not in arguments.port:
        raise ConfigError(f"give the whole path: /dev/{arguments.port}")
    with logging_to_stderr(4 * arguments.verbose):
        line, findings = trio.run(_probe, arguments)
    print(report(arguments.port, findings) if findings else advice(arguments, line))
    return 0 if any(finding.models for finding in findings) else 1


async def _probe(arguments: argparse.Namespace) -> tuple[Line, list[Finding]]:
    def progress(step: str) -> None:
        print(f"  {step}", file=sys.stderr, flush=True)

    try:
        async with open_line(arguments.port, rts=arguments.rts, dtr=arguments.dtr) as line:
            print(f"Probing {arguments.port}; Ctrl-C stops it.", file=sys.stderr, flush=True)
            return line, await search(line, progress, arguments.serial_speed)
    except LinkDown as error:
        raise LinkDown(f"{error}\n`rigserve ports` lists the serial ports") from error


def command_line(port: str, findings: Sequence[Finding]) -> list[str]:
    """The command that serves what was found. Each finding must have a model."""
    words = ["rigserve"]
    for number, finding in enumerate(findings):
        model = finding.models[0]
        if len(findings) > 1:
            # Every other port, because 4533 is rotctld's.
            name, tcp_port = f"{model.name}-{finding.address:02x}", DEFAULT_TCP_PORT + 2 * number
            words += ["--radio", name, "-t", str(tcp_port)]
        words += ["-m", model.name, "-r", port]
        if finding.baud is not None:
            words += ["-s", str(finding.baud)]
        if finding.address is not None:
            words += ["-c", f"0x{finding.address:02X}"]
        for key, value in finding.conf.items():
            words += ["-C", f"{key}={value}"]
    return words


def report(port: str, findings: Sequence[Finding]) -> str:
    lines = [_describe(finding) for finding in findings]
    known = [finding for finding in findings if finding.models]
    if len(known) < len(findings):
        lines.append(
            "Serve a radio that has no driver here by rigctld, with `rigserve -m 2` in front."
        )
    if not known:
        return "\n".join(lines)
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    port = stable_path(port) or port
    lines += ["", f"    {join(command_line(port, known))}", ""]
    for finding in known:
        for other in finding.models[1:]:
            which = "it" if len(known) == 1 else f"the one at 0x{finding.address:02X}"
            lines.append(f"If {which} is the {other.label}, which answers alike: -m {other.name}")
    if known[0].models[0] is STEPPIR:
        speed = ["--antenna-speed", str(known[0].baud)] if known[0].baud else []
        flags = join(["--antenna", port, *speed])
        lines.append(f"To have it follow a radio, add to the radio's command instead: {flags}")
    else:
        lines.append("If RTS or DTR keys your transmitter, add -P RTS or -P DTR before you run it.")
    return "\n".join(lines)


def _describe(finding: Finding) -> str:
    names = " or ".join(model.title for model in finding.models) or "a radio with no driver here"
    speed = f" at {finding.baud} baud" if finding.baud else ""
    address = f", address 0x{finding.address:02X}" if finding.address else ""
    return f"Found {names}{speed}{address} ({printable(finding.evidence)})."


def advice(arguments: argparse.Namespace, line: Line) -> str:
    """What to check when nothing has answered, the likeliest cause first."""
    checks = []
    if line.echoes:
        checks.append(
            "The port gives our own bytes back, so a bus converter or a loopback plug is there. "
            "Check the lead from the converter to the radio."
        )
    elif line.heard_anything:
        checks.append(
            "Bytes came, but no answer: a model that `rigserve -l` does not list, or another "
            "speed or parity. -v shows them."
        )
    if not line.has_speed:
        checks.append("Set the radio's speed on the serial server, with RTS high for a Kenwood.")
    elif not arguments.rts:
        checks.append(
            "A Kenwood, Orion, Jupiter or Omni VII answers only while RTS is high, and RTS was "
            "held low. Unless RTS keys your transmitter, probe again with --rts."
        )
    if line.has_speed and not arguments.dtr:
        checks.append("Some level converters draw power from DTR. Unless it keys, add --dtr.")
    if line.has_speed and arguments.serial_speed:
        checks.append("Leave out -s to try every speed.")
    elif line.has_speed and not line.echoes:
        checks.append("For a TEN-TEC at an unusual address, give -s: every address is then tried.")
    checks += [
        "Is the radio on, its serial port enabled in the menu, and no other program using it?",
        "Is it the right port? `rigserve ports` lists them; some adapters have two.",
        "Is it the right cable? A SteppIR needs a null modem, and older Kenwoods and TEN-TECs "
        "a level converter.",
    ]
    return "\n".join([f"Nothing answered on {arguments.port}.", *(f"- {c}" for c in checks)])
