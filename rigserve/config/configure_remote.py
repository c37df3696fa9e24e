"""Working out which shack a radio with `--remote` is at."""

from dataclasses import replace

from rigserve_backends.errors import ConfigError
from rigserve_backends.link.address import parse_host_port
from rigserve_backends.link.pairing_file import Pairing, read_pairing
from rigserve_backends.model import Attachment, Model

from .parsed_radio import ParsedRadio


def remote_pairing(radio: ParsedRadio, model: Model) -> Pairing | None:
    """The radio's pairing, with its device for the address if it has one. None after a mistake."""
    choices = radio.choices
    if choices.remote is None or radio.simulate or radio.follows_radioinfo:
        return None
    if model.attachment is not Attachment.NETWORK:
        radio.mistake("model", "leave it out for a remote radio, whose shack knows the model")
    try:
        pairing = read_pairing(choices.remote)
    except ConfigError as error:
        radio.mistake("remote", error)
        return None
    if choices.device is None:
        return pairing
    try:
        return replace(pairing, address=parse_host_port(choices.device, pairing.address.port))
    except ConfigError as error:
        radio.mistake("device", error)
        return None
