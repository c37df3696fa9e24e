"""Building the radios of a configuration, without opening anything."""

from collections.abc import Sequence
from functools import partial

from rigserve.config.port_identity import port_identity
from rigserve.config.schema import LineConfig, RadioConfig
from rigserve.station.lines import CarrierLine, PttLine
from rigserve.station.radio import Radio
from rigserve_backends.link.link import Link
from rigserve_backends.link.port import NoPort, SerialSettings
from rigserve_backends.model import Attachment

from .antennas import attach_antennas
from .link_pool import LinkPool
from .speed_finder import at_keyed_speed, speed_finder

_LINES_ONLY = SerialSettings(rts=False, dtr=False)


def assemble(
    configs: Sequence[RadioConfig], station: Sequence[RadioConfig] = ()
) -> tuple[list[Radio], LinkPool]:
    """Build the radios of `configs`, and the pool of their links.

    `station` names further radios that are not built, but whose keying lines must stay low.
    """
    whole = [*configs, *station]
    configs = [at_keyed_speed(config, whole) for config in configs]
    pool = LinkPool(whole)
    # Radios ask first, so that a port shared with a modem line gets the radio's settings.
    links = [None if config.hamlib else _radio_link(config, pool) for config in configs]
    uses = [
        port_identity(device)
        for config in configs
        for device in (
            config.device,
            config.ptt and config.ptt.device,
            config.dcd and config.dcd.device,
        )
        if device
    ]

    def line_link(use: LineConfig, own: Link) -> Link:
        return pool.link(use.device, _LINES_ONLY) if use.device else own

    radios = []
    for config, link in zip(configs, links, strict=True):
        if link is None:
            radios.append(_hamlib_radio(config, pool))
            continue
        ptt, dcd = config.ptt, config.dcd
        share = ptt is not None and ptt.share and uses.count(port_identity(ptt.device)) == 1
        driver = config.model.create(link, config.options)
        radio = Radio(
            config.name,
            config.model,
            driver,
            link,
            config.settings,
            ptt_line=PttLine(line_link(ptt, link), ptt.line, share=share) if ptt else None,
            carrier_line=CarrierLine(line_link(dcd, link), dcd.line) if dcd else None,
            find_speed=speed_finder(config, whole, link, driver),
        )
        attach_antennas(radio, config, pool)
        radios.append(radio)
    return radios, pool


def _hamlib_radio(config: RadioConfig, pool: LinkPool) -> Radio:
    from rigserve.hamlib.supervisor import RigctldSupervisor

    assert config.hamlib is not None
    start_simulator = None
    if config.simulate and config.model.attachment is not Attachment.NONE:
        from .offering import OfferedSimulator

        start_simulator = OfferedSimulator(config).start
    rigctld = RigctldSupervisor(config.name, config.hamlib, config.device, start_simulator)
    driver = config.model.create(rigctld.link, config.options)
    radio = Radio(config.name, config.model, driver, rigctld.link, config.settings)
    pool.jobs.append(partial(rigctld.run, radio))
    pool.checks.append(rigctld.check_permissions)
    attach_antennas(radio, config, pool)
    return radio


def _radio_link(config: RadioConfig, pool: LinkPool) -> Link:
    if config.simulate:
        from rigserve_backends.simulators.activity import animate_meters
        from rigserve_backends.simulators.catalogue import make_simulator

        device = make_simulator(config.model.name, config.options.conf)
        pool.jobs.append(partial(animate_meters, device))
        return pool.simulated_link(device, config.serial, config.ptt.line if config.ptt else None)
    if config.device is None:
        return pool.keep(Link(config.name, NoPort.open))
    if config.pairing is not None:
        from rigserve_backends.link.tls_port import paired_link

        return pool.keep(paired_link(config.pairing))
    return pool.link(config.device, config.serial)
