"""The reply to `\\antenna_status`, written and read."""

from urllib.parse import quote, unquote

from rigserve.station.antenna_contract import AntennaStatus
from rigserve_backends.vocabulary import Direction


def format_status(status: AntennaStatus) -> str:
    """One line of `key=value` words. Text is percent-encoded, and unknown values are left out."""
    fields = {
        "name": status.name,
        "online": int(status.online),
        "freq": status.frequency,
        "direction": status.direction and status.direction.value,
        "moving": int(status.moving),
        "parked": int(status.parked),
        "following": int(status.following),
        "firmware": status.firmware or None,
        "error": status.last_error or None,
    }
    return " ".join(
        f"{key}={quote(str(value), safe='/:', errors='replace')}"
        for key, value in fields.items()
        if value is not None
    )


def parse_status(line: str) -> AntennaStatus:
    """Raises `ValueError`. Keys that it does not know are passed over."""
    fields = {key: unquote(value) for key, _, value in (w.partition("=") for w in line.split())}
    try:
        return AntennaStatus(
            name=fields["name"],
            online=fields["online"] == "1",
            frequency=int(fields["freq"]) if "freq" in fields else None,
            direction=Direction(fields["direction"]) if "direction" in fields else None,
            moving=fields["moving"] == "1",
            parked=fields["parked"] == "1",
            following=fields["following"] == "1",
            firmware=fields.get("firmware", ""),
            last_error=fields.get("error", ""),
        )
    except (KeyError, ValueError) as error:
        raise ValueError(f"not an antenna's status: {line!r}") from error
