"""Identifying the radio, keeping its auto-information on, and its power switch."""

import contextlib
import logging
from collections.abc import Mapping

import anyio

from ...errors import Garbled, NoAnswer, PoweredOff, QueryFailed, Rejected, RigError
from ...items import INFO, POWER, Item
from ...link.port import ModemLine
from ...state import State
from .codec import IDENTITY, POWER_SWITCH, Query
from .frequencies import FrequencyControl
from .look_alikes import LOOK_ALIKES
from .nudge import takes_a_nudge
from .profile import Profile
from .protocol import KenwoodProtocol
from .read_back import Answer, answered
from .state_tracker import StateTracker

REPORTS = Item[str]("auto-information setting")

_AUTO_INFORMATION = Query("AI", r"AI(\d)")
_EACH_CHANGE = "2"
_FIRMWARE = Query("FV", r"FV(\d\.\d\d)")
_PULSE_TIME = 0.1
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
        tracker: StateTracker,
        frequencies: FrequencyControl,
        state: State,
    ) -> None:
        self._label = label
        self._family = family
        self._profile = family[label]
        self._protocol = protocol
        self._tracker = tracker
        self._frequencies = frequencies
        self._has_pulsed = False
        self._state = state
        self._reports_found: str | None = None
        self.identity = ""
        protocol.listen(IDENTITY, lambda answer: state.store(INFO, f"ID {answer[1]}"))
        protocol.listen(POWER_SWITCH, self._power_switch)
        protocol.listen(_AUTO_INFORMATION, lambda answer: state.store(REPORTS, answer[1]))

    def _power_switch(self, answer: Answer) -> None:
        if POWER_SWITCH.name not in self._protocol.stuck:
            self._state.store(POWER, answer[1] == "1")

    async def start(self) -> None:
        try:
            await self._greet()
        except NoAnswer:
            if self._profile.wakes_by_lines and not self._has_pulsed:
                self._has_pulsed = True
                with contextlib.suppress(RigError), anyio.CancelScope(shield=True):
                    await self._pulse_lines()
            raise

    async def _pulse_lines(self) -> None:
        """Only lines that are high already, so that whatever hangs on them cannot be keyed."""
        link = self._protocol.exchanger.link
        free = [line for line in (ModemLine.RTS, ModemLine.DTR) if line not in link.keying_lines]
        high = [line for line in free if await link.get_line(line)]
        for level in (False, True):
            for line in high:
                await link.set_line(line, level)
            await anyio.sleep(_PULSE_TIME)

    async def _require_awake(self) -> None:
        """Some radios answer from standby, and some look-alikes always say that they are in it.

        Only one that is awake can be tuned.
        """
        switch = await self._answer_if_any(POWER_SWITCH)
        is_doubted = POWER_SWITCH.name in self._protocol.stuck
        if switch == "1" or (switch is None and not is_doubted):
            return
        if switch not in ("0", None) or not await takes_a_nudge(self._protocol):
            self._protocol.stuck.discard(POWER_SWITCH.name)
            raise PoweredOff("the radio is in standby")
        if await self._answer_if_any(POWER_SWITCH) != "1":  # or it has only just been switched on
            self._protocol.set_aside_as_frozen(POWER_SWITCH, "PS0")
            self._state.store(POWER, True)

    async def _greet(self) -> None:
        self._state.expire()
        if self._profile.power_switch:
            await self._require_awake()
        with contextlib.suppress(QueryFailed):
            (identity,) = await self._protocol.ask(IDENTITY)
            if identity[1] != self.identity:
                await self._check_identity(identity[1])
                self.identity = identity[1]
        if command := self._profile.extended_form_off:
            await self._protocol.tell(command, answered)
        if faulty := self._profile.split_fault_until:
            firmware = await self._answer_if_any(_FIRMWARE)
            self._frequencies.has_split_fault = firmware is None or firmware <= faulty
        if self._profile.reports:
            self._tracker.reported = False
            try:
                await self.keep_reports_on()
            except (Rejected, QueryFailed):
                log.warning("the radio refuses auto-information, so it will be polled")

    async def stop(self) -> None:
        if self._reports_found not in (None, _EACH_CHANGE):
            self._tracker.reported = False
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
        return self._tracker.reported or not self._protocol.works(_AUTO_INFORMATION)

    async def keep_reports_on(self) -> None:
        """A power cycle turns them off, and may be over too soon to be noticed otherwise."""
        try:
            (setting,) = await self._protocol.ask(_AUTO_INFORMATION)
        except QueryFailed:
            self._tracker.reported = False
            raise
        if self._reports_found is None:
            self._reports_found = setting[1]
        if setting[1] != _EACH_CHANGE:
            self._tracker.reported = False
            self._state.expire()
            await self._set_reports(_EACH_CHANGE)
        self._tracker.reported = True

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
                "PS0", POWER_SWITCH, took=lambda answers: answers[0][1] != "1"
            )
        self._state.store(POWER, False)
