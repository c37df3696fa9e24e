"""What `rigserve doctor` tells an owner to do next."""

from collections.abc import Iterator

from rigserve.config.schema import RadioConfig
from rigserve_backends.errors import ConfigError, LinkDown, PortDenied, PoweredOff, RigError
from rigserve_backends.examination.examiner import Examiner
from rigserve_backends.examination.recording import STOP
from rigserve_backends.link.address import DeviceAddress, parse_address
from rigserve_backends.model import Attachment


def faults(examiner: Examiner) -> list[str]:
    """The failed items, and failed queries that no item shows because another stood in."""
    failed = [step.failed for step in examiner.steps if step.failed]
    queries = examiner.driver.queries.failures.values() if examiner.driver.queries else ()
    return failed + [words for words in map(examiner.words_for, queries) if words not in failed]


def advise(config: RadioConfig, examiner: Examiner, speed: int | None) -> Iterator[str]:
    """Paragraphs on one device."""
    if examiner.outage and not examiner.started:
        yield f"It could not be reached: {examiner.words_for(examiner.outage)}"
        yield from _unreached(config, examiner.outage)
        return
    if examiner.outage:
        yield (
            "It answered at first and then stopped. Check its power and the plugs, and that no "
            "other program uses the port. Then run the doctor again."
        )
    elif found := faults(examiner):
        shown = {step.failed for step in examiner.steps}
        yield from (f"Also, {words}." for words in found if words not in shown)
        yield (
            "It answers, but not everything could be read. You can use rigserve, which does "
            "without what failed. Check that -m names your exact model. Some readings need an "
            "option to be fitted, or work only in certain modes. If different ones fail each "
            "time, suspect the cable or another program on the port."
        )
    else:
        yield (
            "Every answer was understood. Compare the values above with the front panel, since "
            "only you can see whether they are right. Then start rigserve with the same flags."
        )
    if examiner.driver.shack is not None:
        yield (
            "These readings came from the rigserve at the shack, so they show that the link works. "
            "To examine the radio itself and its antennas, or to report on them, stop that "
            "rigserve and run the doctor there."
        )
    if any(step.name == STOP and step.failed for step in examiner.steps):
        yield (
            "The doctor could not finish tidying up. The display may show another meter, and "
            "auto-information (the radio's reports to the computer) may still be on."
        )
    if speed and speed != config.serial.baud:
        yield f"It answers at {speed} baud. Add -s {speed} to save the search at each start."


def _unreached(config: RadioConfig, error: RigError) -> Iterator[str]:
    is_local = config.device is None or isinstance(parse_address(config.device), DeviceAddress)
    if isinstance(error, PoweredOff):
        yield "Switch it on, and run the doctor again."
    elif isinstance(error, PortDenied) and "in use" in str(error):
        yield (
            "Only one program can use the port at a time. Stop the other one, and run the doctor "
            "again. If it is a rigserve, press Ctrl-C in its window, or stop its service."
        )
    elif isinstance(error, PortDenied | ConfigError):
        ports = " `rigserve ports` lists the serial ports." if is_local else ""
        yield f"Put that right, and run the doctor again.{ports}"
    elif not is_local and (
        isinstance(error, LinkDown) or config.model.attachment is Attachment.NETWORK
    ):
        yield (
            "Check the address and the port number, that the program or adapter at the other end "
            "is running with its radio switched on, and that no firewall is in the way."
        )
    elif isinstance(error, LinkDown):
        yield (
            "Check that the cable is plugged in. `rigserve ports` lists the serial ports of this "
            "computer, so that you can see which to name."
        )
    else:
        yield (
            "Something came back, but not what this model says. Usually the speed or the model "
            "is wrong."
            if error.heard
            else "The port opens, but nothing answers. Check that the equipment is switched on, "
            "that the cable is of the right kind, and that this is the right port."
        )
        yield (
            "The speed must be the one set in its menu. `rigserve probe "
            f"{config.device or 'PORT'}` tries every speed, and says what it finds there."
        )
        if config.model.setup:
            yield f"For the {config.model.title}: {config.model.setup}"
