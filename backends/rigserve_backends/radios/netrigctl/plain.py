"""Talking to programs that imitate rigctld but know only its plain replies, such as Gqrx."""

import re

import anyio

from ...errors import Garbled, NoAnswer, NotAvailable
from ...link.exchanger import Exchanger, Replies
from .codec import Command, Frame, Reply

QUIET = 0.15
"""Seconds without a byte that end a reply of unknown length."""

_FORMS: dict[str, tuple[str, int | None]] = {
    "dump_state": ("\\dump_state", None),
    "get_freq": ("f", 1),
    "set_freq": ("F", 0),
    "get_mode": ("m", 2),
    "set_mode": ("M", 0),
    "get_vfo": ("v", 1),
    "set_vfo": ("V", 0),
    "get_split_vfo": ("s", 2),
    "set_split_vfo": ("S", 0),
    "get_split_freq": ("i", 1),
    "set_split_freq": ("I", 0),
    "set_split_mode": ("X", 0),
    "get_ptt": ("t", 1),
    "set_ptt": ("T", 0),
    "get_level": ("l", 1),
    "set_level": ("L", 0),
    "get_func": ("u", 1),
    "set_func": ("U", 0),
    "get_parm": ("p", 1),
    "set_parm": ("P", 0),
    "vfo_op": ("G", 0),
    "set_powerstat": ("\\set_powerstat", 0),
}
"""Each command as Hamlib's own client sends it, and the number of lines in its answer."""

_REPORT = re.compile(r"RPRT ([-+]?[0-9]{1,3})")
_PLAIN_LINE = re.compile(rb"^(?:RPRT [-+]?)?[0-9.]+ *\r?\n", re.MULTILINE)
_HEADER = re.compile(rb"^[a-z]+_[a-z_]+:|ChkVFO", re.MULTILINE)
_FREQUENCY = re.compile(rb"^[0-9]{4,}[0-9.]*\r?\n\Z", re.MULTILINE)
_REJECTED, _NOT_AVAILABLE = 9, 11


def is_plain(heard: bytes) -> bool:
    """Whether these bytes, which came for an extended command, show that it was not understood."""
    return bool(_PLAIN_LINE.search(heard)) and not _HEADER.search(heard)


def read_reply(name: str, heard: bytes, count: int | None) -> Reply | None:
    """The answer to a command that gives `count` lines, or None until it is all there."""
    *ended, _ = heard.decode(errors="replace").split("\n")
    lines = [line.strip() for line in ended]
    values = [line for line in lines if line]
    if values and (found := _REPORT.fullmatch(values[0])):
        code = int(found[1])
        if code > 0 or (code == 0 and count != 0):  # one reply for "failed" and "unknown" alike
            code = _REJECTED if name in ("set_freq", "set_mode") else _NOT_AVAILABLE
        return Reply(name, "", (), abs(code))
    if count is None:
        return Reply(name, "", tuple(lines), 0) if values else None
    if values and count == 0:
        raise Garbled(f"{values[0]!r} is no answer to {name}")
    return Reply(name, "", tuple(values[:count]), 0) if values and len(values) >= count else None


class PlainDialect:
    """Sends one command to a write. Replies name no command, so order is all that pairs them."""

    def __init__(self, exchanger: Exchanger[Frame]) -> None:
        self._exchanger = exchanger
        self._in_step = True

    async def probe(self) -> bool:
        """Ask a far end that passes over extended commands whether it answers a plain one."""

        async def read(replies: Replies[Frame]) -> bool:
            await replies.wait_for(lambda: replies.data.endswith(b"\n"))
            return is_plain(replies.data)

        # Should it be a slow rigctld after all, the `#` is the VFO in VFO mode, else a comment.
        return await self._exchanger.exchange(b"f #\n", read, retries=0)

    async def exchange(self, command: Command) -> Reply:
        if command.name not in _FORMS:
            raise NotAvailable(f"the server at {self._exchanger.link.name} lacks {command.name}")
        word, count = _FORMS[command.name]

        async def read(replies: Replies[Frame]) -> Reply:
            await replies.wait_for(lambda: read_reply(command.name, replies.data, count))
            if count is None:
                await _until_quiet(replies)
            reply = read_reply(command.name, replies.data, count)
            assert reply is not None
            return reply

        if not self._in_step:
            await self._exchanger.exchange(b"f\n", self._catch_up, retries=0)
        try:
            line = command.spelt(word)
            return await self._exchanger.exchange(line, read, retries=0, timeout=command.timeout)
        except (NoAnswer, Garbled):
            self._in_step = False
            raise

    async def _catch_up(self, replies: Replies[Frame]) -> None:
        """Any late reply comes before the frequency that was asked for after it."""
        await replies.wait_for(lambda: _FREQUENCY.search(replies.data))
        await _until_quiet(replies)
        self._in_step = True


async def _until_quiet(replies: Replies[Frame]) -> None:
    heard = b""
    while heard != replies.data:
        heard = replies.data
        await anyio.sleep(QUIET)
