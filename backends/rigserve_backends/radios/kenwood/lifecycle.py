"""Identifying the radio, keeping its auto-information on, and its power switch."""

import contextlib
import logging
from collections.abc import Mapping

import anyio

from ...errors import Garbled, NoAnswer, PoweredOff, QueryFailed, Rejected
from ...items import INFO, POWER, Item
from ...state import State
from .codec import IDENTITY, POWER_SWITCH, Query
from .look_alikes import LOOK_ALIKES
from .profile import Profile
from .protocol import KenwoodProtocol, answered
from .vfo_control import VfoControl

REPORTS = Item[str]("auto-information setting")

_AUTO_INFORMATION = Query("AI", r"AI(\d)")
_EACH_CHANGE = "2"
_FIRMWARE = Query("FV", r"FV(\d\.\d\d)")
_WAKING_TIME = 0.5
_WAKING_ATTEMPTS = 10

log = logging.getLogger(__name__)


class Lifecycle:
    """Starts and ends a session: checks the radio's ID, and handles auto-information and power."""

    def __init__(
        self,
        label: str,
        family: Mapping[str, Profile],
        protocol: KenwoodProtocol,
        vfo_control: VfoControl,
        state: State,
    ) -> None:
        self._label = label
        self._family = family
        self._profile = family[label]
        self._protocol = protocol
        self._vfo_control = vfo_control
        self._state = state
        self._reports_found: str | None = None
        self.identity = ""
        protocol.listen(IDENTITY, lambda answer: state.store(INFO, f"ID {answer[1]}"))
        protocol.listen(_AUTO_INFORMATION, lambda answer: state.store(REPORTS, answer[1]))

    async def start(self) -> None:
        self._state.expire()
        # Some radios answer `ID` from standby, and others nothing at all.
        if self._profile.power_switch and await self._answer_if_any(POWER_SWITCH) == "0":
            raise PoweredOff("the radio is in standby")
        with contextlib.suppress(QueryFailed):
            (identity,) = await self._protocol.ask(IDENTITY)
            if identity[1] != self.identity:
                await self._check_identity(identity[1])
                self.identity = identity[1]
        if command := self._profile.extended_form_off:
            await self._protocol.tell(command, answered)
        if faulty := self._profile.split_fault_until:
            firmware = await self._answer_if_any(_FIRMWARE)
            self._vfo_control.has_split_fault = firmware is None or firmware <= faulty
        if self._profile.reports:
            self._vfo_control.reported = False
            try:
                await self.keep_reports_on()
            except (Rejected, QueryFailed):
                log.warning("the radio refuses auto-information, so it will be polled")

    async def stop(self) -> None:
        if self._reports_found not in (None, _EACH_CHANGE):
            self._vfo_control.reported = False
            try:
                await self._set_reports(str(self._reports_found))
            except QueryFailed:
                await self._protocol.tell(f"AI{self._reports_found}")

    async def _answer_if_any(self, query: Query) -> str | None:
        with contextlib.suppress(NoAnswer, Garbled, Rejected):
            return (await self._protocol.insist("", query, retries=0))[0][1]
        return None

    async def _check_identity(self, identity: str) -> None:
        alike = {label: p for label, p in self._family.items() if p.identity == identity}
        labels = [label for label, profile in alike.items() if not profile.own_query]
        for label, profile in alike.items():
            own = profile.own_query
            if own and await self._answer_if_any(Query(own, rf"{own}(\d)")):
                labels = [label]
        if identity in LOOK_ALIKES:
            log.info("the radio's ID %s belongs to a %s", identity, LOOK_ALIKES[identity].maker)
        elif self._label not in labels:
            really = f"a {' or '.join(labels)}" if labels else "no model known here"
            log.warning(
                "the radio's ID %s belongs to %s, not a %s; check -m", identity, really, self._label
            )

    @property
    def may_report(self) -> bool:
        """Whether reports are on, or only their query stands in the way."""
        return self._vfo_control.reported or not self._protocol.works(_AUTO_INFORMATION)

    async def keep_reports_on(self) -> None:
        """A power cycle turns them off, and may be over too soon to be noticed otherwise."""
        try:
            (setting,) = await self._protocol.ask(_AUTO_INFORMATION)
        except QueryFailed:
            self._vfo_control.reported = False
            raise
        if self._reports_found is None:
            self._reports_found = setting[1]
        if setting[1] != _EACH_CHANGE:
            self._vfo_control.reported = False
            self._state.expire()
            await self._set_reports(_EACH_CHANGE)
        self._vfo_control.reported = True

    async def _set_reports(self, setting: str) -> None:
        await self._protocol.set(
            f"AI{setting}", _AUTO_INFORMATION, took=lambda answers: answers[0][1] == setting
        )

    async def write_power(self, on: bool) -> None:
        await (self._switch_on() if on else self._switch_off())

    async def _switch_on(self) -> None:
        """The first bytes only wake the processor, which then takes seconds to start."""
        for attempt in range(_WAKING_ATTEMPTS):
            try:
                await self._protocol.insist(
                    "PS1", POWER_SWITCH, took=lambda answers: answers[0][1] == "1", retries=0
                )
            except (NoAnswer, Garbled, Rejected):
                if attempt == _WAKING_ATTEMPTS - 1:
                    raise
                await anyio.sleep(_WAKING_TIME)
            else:
                return

    async def _switch_off(self) -> None:
        """Silence confirms it, but only from a radio that was answering a moment before."""
        await self._protocol.ask(POWER_SWITCH)
        with contextlib.suppress(NoAnswer):
            await self._protocol.insist(
                "PS0", POWER_SWITCH, took=lambda answers: answers[0][1] == "0"
            )
        self._state.store(POWER, False)
