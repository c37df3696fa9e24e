"""The station's state as plain data, for JSON. Frequencies are in hertz and times in seconds."""

from typing import Any

import trio

from rigserve.station.antenna_contract import AntennaStatus
from rigserve.station.clients import Client
from rigserve.station.radio import Radio
from rigserve_backends.items import FREQ, MODE
from rigserve_backends.vocabulary import Mode

from .watch import Watch

Document = dict[str, Any]

MAX_CLIENTS_LISTED = 50
MAX_TEXT = 300
"""Characters shown of anything that a client may have had a hand in."""

_USUAL_MODES = (Mode.LSB, Mode.USB, Mode.CW, Mode.AM, Mode.FM, Mode.RTTY)


def describe(watch: Watch) -> Document:
    radio = watch.radio
    now = radio.snapshot()
    tuning = {
        "vfo": now.vfo.name,
        "frequency": now.frequency,
        "mode": now.mode.name if now.mode else None,
        "passband": now.width or None,
        "split": now.split,
        "tx_vfo": now.tx_vfo.name,
        "tx_frequency": now.tx_frequency,
        "tx_mode": now.tx_mode.name if now.tx_mode else None,
    }
    return {
        "name": radio.name,
        "model": radio.model.title,
        "online": now.online,
        **(tuning if now.online else dict.fromkeys(tuning)),
        "strength": watch.strength,
        "transmitting": now.transmitting,
        "transmission": _transmission(watch) if now.transmitting else None,
        "antennas": [_antenna(antenna.status()) for antenna in radio.antennas],
        "client_count": len(radio.clients),
        "clients": [_client(radio, client) for client in radio.clients[:MAX_CLIENTS_LISTED]],
        "link": _link(radio),
        "last_refusal": _refusal(radio),
        "features": {
            "tune": radio.can_write(FREQ[now.vfo]),
            "ranges": [[band.low, band.high] for band in radio.receive_bands],
            "modes": _modes(radio) if radio.can_write(MODE[now.vfo]) else [],
            "meter": watch.has_meter,
        },
    }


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
