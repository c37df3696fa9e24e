"""The station's state in Prometheus's text format."""

from collections.abc import Iterator, Mapping

from .document import describe
from .feed import Feed
from .watch import Watch

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_HELP = {
    "radio_info": "The radio's model, as a label.",
    "radio_online": "Whether the radio answers.",
    "frequency_hertz": "The receive frequency.",
    "tx_frequency_hertz": "The transmit frequency.",
    "mode_info": "The mode, as a label.",
    "split": "Whether split is on.",
    "strength_decibels": "The S-meter relative to S9, while somebody is watching it.",
    "transmitting": "Whether the radio is or may be on the air.",
    "transmission_seconds": "How long the present transmission has lasted.",
    "transmit_seconds_total": "Time spent on the air.",
    "clients": "Connected clients.",
    "link_latency_seconds": "Time from a request to the radio's answer, smoothed.",
    "link_exchanges_total": "Exchanges with the radio.",
    "link_retries_total": "Requests that had to be sent again.",
    "antenna_online": "Whether the antenna's controller answers.",
    "antenna_frequency_hertz": "What the antenna is tuned to.",
    "antenna_moving": "Whether its elements are moving.",
    "antenna_parked": "Whether it is parked.",
    "antenna_following": "Whether it follows the radio.",
}

Sample = tuple[str, Mapping[str, str], float | None]


def _samples(watch: Watch) -> Iterator[Sample]:
    radio = describe(watch)
    labels = {"radio": radio["name"]}
    yield "radio_info", {**labels, "model": radio["model"]}, 1
    yield "radio_online", labels, radio["online"]
    yield "frequency_hertz", labels, radio["frequency"]
    yield "tx_frequency_hertz", labels, radio["tx_frequency"]
    if radio["mode"]:
        yield "mode_info", {**labels, "mode": radio["mode"]}, 1
    yield "split", labels, radio["split"]
    yield "strength_decibels", labels, radio["strength"]
    yield "transmitting", labels, radio["transmitting"]
    yield "transmission_seconds", labels, watch.on_air
    yield "transmit_seconds_total", labels, watch.total_on_air
    yield "clients", labels, radio["client_count"]
    yield "link_latency_seconds", labels, radio["link"]["latency"]
    yield "link_exchanges_total", labels, radio["link"]["exchanges"]
    yield "link_retries_total", labels, radio["link"]["retries"]
    for antenna in radio["antennas"]:
        own = {**labels, "antenna": antenna["name"]}
        yield "antenna_frequency_hertz", own, antenna["frequency"]
        for flag in ("online", "moving", "parked", "following"):
            yield f"antenna_{flag}", own, antenna[flag]


def _quote(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def exposition(feed: Feed) -> bytes:
    """What is not known is left out, so that a graph shows a gap rather than an old value."""
    families: dict[str, list[str]] = {}
    for watch in feed.watches:
        for name, labels, value in _samples(watch):
            if value is not None:
                pairs = ",".join(f"{key}={_quote(text)}" for key, text in labels.items())
                families.setdefault(name, []).append(f"rigserve_{name}{{{pairs}}} {value:.13g}")
    lines = []
    for name, samples in families.items():
        kind = "counter" if name.endswith("_total") else "gauge"
        lines += [f"# HELP rigserve_{name} {_HELP[name]}", f"# TYPE rigserve_{name} {kind}"]
        lines += samples
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")
