"""A controller's state in the words that the dialects use."""

from rigserve_backends.radios.steppir.controller import Controller

from ..antenna_contract import AntennaStatus


def describe(
    name: str, controller: Controller, *, following: bool = True, trouble: str = ""
) -> AntennaStatus:
    known = controller.known
    status = known.status
    online = status is not None or known.processing
    return AntennaStatus(
        name=name,
        online=online,
        frequency=known.tuned_to,
        direction=status.direction if status else None,
        moving=online and controller.moving,
        parked=known.parked,
        following=following and not known.manual,
        firmware=status.firmware if status else "",
        last_error=str(controller.outage or trouble),
    )
