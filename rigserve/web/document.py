"""The station's state as plain data, for JSON. Frequencies are in hertz and times in seconds."""

from collections.abc import Iterable
from typing import Any

import trio

from rigserve.station.antenna_contract import AntennaStatus
from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve.station.snapshot import PastTransmission, Snapshot
from rigserve_backends.errors import PoweredOff
from rigserve_backends.items import FREQ, MODE, POWER, SPLIT, VFO, WIDTH
from rigserve_backends.vocabulary import Mode, Vfo

from .bands import band_at, bands_of
from .controls import SECTIONS, offered
from .watch import STRENGTH, TRANSMIT_METERS, Watch

Document = dict[str, Any]

MAX_CLIENTS_LISTED = 50
MAX_TEXT = 300
"""Characters shown of anything that a client may have had a hand in."""

_USUAL_MODES = (Mode.LSB, Mode.USB, Mode.CW, Mode.AM, Mode.FM, Mode.RTTY)


def describe(watch: Watch) -> Document:
    radio = watch.radio
    now = radio.snapshot()
    band, recent = band_at(now.frequency), radio.transmissions
    tuning = {
        "vfo": now.vfo.name,
        "frequency": now.frequency,
        "mode": now.mode.name if now.mode else None,
        "passband": now.width or None,
        "split": now.split,
        "tx_vfo": now.tx_vfo.name,
        "tx_frequency": now.tx_frequency,
        "tx_mode": now.tx_mode.name if now.tx_mode else None,
        "band": band.name if band else None,
        "vfos": {vfo.name: _vfo(radio, vfo) for vfo in radio.vfos},
    }
    return {
        "name": radio.name,
        "model": radio.model.title,
        "online": now.online,
        "powered": now.online or (False if isinstance(radio.outage, PoweredOff) else None),
        **(tuning if now.online else dict.fromkeys(tuning)),
        "strength": watch.strength,
        "output": watch.output,
        "transmitting": now.transmitting,
        "transmission": _transmission(watch) if now.transmitting else None,
        "last_transmission": describe_transmission(radio, recent[0]) if recent else None,
        "antennas": [_antenna(antenna.status()) for antenna in radio.antennas],
        "client_count": len(radio.clients),
        "clients": [_client(radio, client) for client in radio.clients[:MAX_CLIENTS_LISTED]],
        "link": _link(radio),
        "last_refusal": _refusal(radio),
        "features": _features(radio, now),
    }


def describe_controls(watch: Watch, sections: Iterable[str]) -> Document:
    """The controls in these sections, by name, with the values last read."""
    return {
        control.name: {
            "section": section,
            **control.describe(watch.radio),
            "value": control.show(watch.settings.value(control.item)),
            "error": watch.settings.error(control.item),
        }
        for section in sections
        for control in offered(watch.radio, section)
    }


def describe_transmission(radio: Radio, over: PastTransmission) -> Document:
    return {
        "radio": radio.name,
        "time": over.time.isoformat(timespec="milliseconds"),
        "program": over.program and over.program[:MAX_TEXT],
        "frequency": over.frequency,
        "mode": over.mode.name if over.mode else None,
        "seconds": round(over.seconds, 1),
        "max_swr": over.max_swr and round(over.max_swr, 2),
        "reason": over.reason[:MAX_TEXT],
    }


def _features(radio: Radio, now: Snapshot) -> Document:
    tunes = radio.can_write(FREQ[now.vfo])
    widths = radio.passbands(now.mode) if now.mode and radio.can_write(WIDTH[now.vfo]) else ()
    return {
        "tune": tunes,
        "ranges": [[band.low, band.high] for band in radio.receive_bands],
        "step": min(radio.specs.steps, default=1),
        "bands": list(bands_of(radio)) if tunes else [],
        "modes": _modes(radio) if radio.can_write(MODE[now.vfo]) else [],
        "passbands": sorted(set(widths)),
        "vfos": [vfo.name for vfo in radio.vfos if radio.accepts(VFO, vfo)],
        "tunable_vfos": [vfo.name for vfo in radio.vfos if radio.can_write(FREQ[vfo])],
        "split": radio.can_write(SPLIT),
        "power": radio.can_write(POWER),
        "meter": radio.can_read(STRENGTH),
        "output": [name for name, item in TRANSMIT_METERS.items() if radio.can_read(item)],
        "sections": [section for section in SECTIONS if offered(radio, section)],
    }


def _vfo(radio: Radio, vfo: Vfo) -> Document:
    mode = radio.known_mode(vfo)
    return {"frequency": radio.known_frequency(vfo) or None, "mode": mode.name if mode else None}


def _modes(radio: Radio) -> list[str]:
    usual = [mode for mode in _USUAL_MODES if mode in radio.modes]
    return [mode.name for mode in usual] + sorted(mode.name for mode in radio.modes - {*usual})


def _ago(moment: float) -> float:
    return round(trio.current_time() - moment, 1)


def _transmission(watch: Watch) -> Document:
    now = watch.radio.transmission
    return {
        "by": now.keyed_by,
        "app": now.owner.app[:MAX_TEXT] if now.owner else "",
        "seconds": round(watch.on_air, 1),
        "limit": now.time_limit or None,
        "unkeying": now.unkeying,
    }


def _antenna(status: AntennaStatus) -> Document:
    return {
        "name": status.name,
        "online": status.online,
        "frequency": status.frequency if status.online else None,
        "direction": status.direction.value if status.online and status.direction else None,
        "moving": status.moving if status.online else None,
        "parked": status.parked,
        "following": status.following,
        "last_error": status.last_error or None,
    }


def _client(radio: Radio, client: Client) -> Document:
    return {
        "name": client.name,
        "dialect": client.dialect,
        "app": client.app[:MAX_TEXT],
        "may_control": client.may_control,
        "seconds": _ago(client.since),
        "transmitting": radio.transmission.owner is client,
    }


def _link(radio: Radio) -> Document:
    health, outage = radio.health, radio.outage
    return {
        "outage": None if outage is None else str(outage),
        "latency": round(health.latency, 5) if outage is None and health.exchanges else None,
        "exchanges": health.exchanges,
        "retries": health.retries,
        "last_error": health.last_error[:MAX_TEXT] or None,
    }


def _refusal(radio: Radio) -> Document | None:
    refusal = radio.last_refusal
    if refusal is None:
        return None
    return {
        "seconds_ago": _ago(refusal.at),
        "client": refusal.client,
        "request": refusal.request[:MAX_TEXT],
        "reason": refusal.reason[:MAX_TEXT],
    }
