"""`rigserve unkey`: take a radio off the air after the rigserve that keyed it was killed."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import trio

from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve.config.schema import RadioConfig
from rigserve.runtime.assemble import assemble
from rigserve.runtime.logs import logging_to_stderr
from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve.station.station import run_radios
from rigserve.station.transmit.marker import KeyedMarker
from rigserve_backends.errors import RigError
from rigserve_backends.items import PTT
from rigserve_backends.model import Attachment

TIMEOUT = 8.0
"""Seconds to wait for the radios to confirm, which may take a search for their speed."""

log = logging.getLogger(__name__)


def main(argv: Sequence[str]) -> int:
    parser = make_parser("rigserve unkey")
    parser.description = "Unkey the radios that these flags, or this station file, describe."
    parser.add_argument(
        "--if-keyed",
        action="store_true",
        help="only those that a rigserve with the same --state-dir left keyed when it died",
    )
    arguments = parse_flags(parser, argv)
    if not arguments.given and arguments.config is None:
        parser.error("give the flags, or the --config, that the radio was served with")
    config = configure(raw_config_from(arguments))
    chosen = [radio for radio in config.radios if _left_keyed(radio) or not arguments.if_keyed]
    if not chosen:
        return 0
    with logging_to_stderr(config.verbose, config.time_stamps):
        return 0 if trio.run(_unkey, chosen, config.radios, not arguments.if_keyed) else 1


def _left_keyed(radio: RadioConfig) -> bool:
    return KeyedMarker(radio.settings.keyed_marker).exists()


async def _unkey(
    chosen: Sequence[RadioConfig], station: Sequence[RadioConfig], by_hand: bool
) -> bool:
    """Whether there was a radio to unkey, and every such radio has been.

    At a shack, clearing up after a crash spares other people's overs. By hand, it is Stop TX.
    """
    radios, pool = assemble([_unkey_only(radio) for radio in chosen], station)
    for radio, config in zip(list(radios), chosen, strict=True):
        if not (config.hamlib or _can_be_keyed(radio)):
            log.warning("%s has no PTT command, and no keying line is given", radio.name)
            radios.remove(radio)
    if not radios:
        return False
    for radio in radios:
        radio.presume_keyed()
    stopped = []
    async with run_radios(radios, pool.jobs):
        with trio.move_on_after(TIMEOUT):
            for radio in radios:
                await radio.wait_unkeyed()
                if by_hand and radio.driver.shack is not None and await _stop_tx(radio):
                    stopped.append(radio)
    unkeyed = [
        radio
        for radio in radios
        if not radio.unkey_pending and (radio in stopped or not (by_hand and radio.driver.shack))
    ]
    for radio in unkeyed:
        log.info("%s is unkeyed", radio.name)
    return unkeyed == radios


async def _stop_tx(radio: Radio) -> bool:
    try:
        await radio.stop_tx(Client("rigserve unkey", "command-line"))
    except RigError as error:
        log.error("%s may still be transmitting: %s", radio.name, error)
        return False
    return True


def _can_be_keyed(radio: Radio) -> bool:
    unknown_as_yet = radio.model.attachment is Attachment.NETWORK
    return unknown_as_yet or radio.keys_by_line or PTT in radio.driver.setters


def _unkey_only(radio: RadioConfig) -> RadioConfig:
    """The configuration without antennas, power switching or anything else but unkeying."""
    settings = replace(
        radio.settings, auto_power_on=False, auto_power_off=False, close_when_idle=False
    )
    return replace(radio, antennas=(), dcd=None, settings=settings)
