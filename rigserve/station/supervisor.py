"""Reaching the radio, and reaching it again after every outage."""

import contextlib
import logging
from collections.abc import Awaitable, Callable

import trio

from rigserve_backends.errors import LinkDown, PoweredOff, QueryFailed, Rejected, RigError
from rigserve_backends.items import POWER
from rigserve_backends.link.link import Link
from rigserve_backends.link.priority import Priority

from .mirror import OFFLINE_AFTER, LinkState, Mirror
from .settings import RadioSettings
from .transmit.guard import TransmitGuard
from .transmit.transmitter import Transmitter
from .transmit.unkeyer import Unkeyer

TRY_EVERY = 0.5
UNKEYS_GO_FIRST = 0.01
"""Seconds of head start for another radio on the same port that has an unkey due."""
UNKEY_TIMEOUT = 4.0
"""Seconds for which a stopping rigserve goes on trying to unkey."""
POWER_UP_TIMEOUT = 5.0

log = logging.getLogger(__name__)


class Supervisor:
    """Brings the radio online, unkeyed, and leaves it as it was found when it is not needed."""

    def __init__(
        self,
        link: Link,
        mirror: Mirror,
        transmitter: Transmitter,
        guard: TransmitGuard,
        unkeyer: Unkeyer,
        settings: RadioSettings,
        in_use: Callable[[], bool],
        find_speed: Callable[[RigError], Awaitable[bool]] | None = None,
    ) -> None:
        """`find_speed` is told why a start failed, and gives whether another speed is answered."""
        self._find_speed = find_speed
        self._link = link
        self._mirror = mirror
        self._driver = mirror.driver
        self._transmitter = transmitter
        self._guard = guard
        self._unkeyer = unkeyer
        self._settings = settings
        self._in_use = in_use
        self._may_switch_on = settings.auto_power_on
        link.on_close.append(mirror.go_offline)

    async def run(self) -> None:
        async with trio.open_nursery() as nursery:
            if self._settings.close_when_idle:
                nursery.start_soon(self._close_when_idle)
            await self._stay_in_touch()

    async def _stay_in_touch(self) -> None:
        while True:
            await self._mirror.changes.wait_for(lambda: self._mirror.wanted)
            try:
                await self._bring_up()
            except RigError as error:
                if await self._switch_on_unasked():
                    continue
                if self._find_speed and await self._find_speed(error):
                    self._may_switch_on = self._settings.auto_power_on
                else:
                    self._mirror.go_offline(error)
                    with trio.move_on_after(TRY_EVERY):
                        await self._link.changes.wait()
            else:
                self._may_switch_on = False
                self._mirror.go_online()
                await self._mirror.keep_fresh()

    async def _bring_up(self) -> None:
        with trio.move_on_after(OFFLINE_AFTER):  # a name or a host may take far longer to fail
            await self._link.tried()
            await self._unkeyer.wait_for_line()
        await self._unkey_first()
        async with self._mirror.turn(Priority.POLL, offline_too=True):
            self._mirror.state.expire()
            began = trio.current_time()
            self._require_link()
            if self._driver.queries is not None:
                self._driver.queries.start_over()
            await self._driver.start()
            for item in list(self._driver.polls):
                with contextlib.suppress(Rejected, QueryFailed):  # either way, it is there
                    await self._mirror.refresh(item, since=began)
            self._require_link()

    def _require_link(self) -> None:
        if not self._link.is_open:
            error = self._link.error or LinkDown(f"{self._link.name} is slow to open")
            raise type(error)(str(error))

    async def _unkey_first(self) -> None:
        if self._transmitter.unkeying is None:
            await trio.sleep(UNKEYS_GO_FIRST)
        try:
            await self._unkeyer.send_unkey()
        except Rejected:
            pass  # the radio answers, so it is online, and the unkey is tried again
        except RigError:
            unkeying = self._transmitter.unkeying
            if unkeying is not None and unkeying.by_cat:
                raise

    async def _switch_on_unasked(self) -> bool:
        if not (self._may_switch_on and self._link.is_open and POWER in self._driver.setters):
            return False
        self._may_switch_on = False
        try:
            await self._write_power(True)
        except RigError as error:
            log.warning("%s would not switch on: %s", self._mirror.name, error)
        return True

    async def _write_power(self, on: bool) -> None:
        async with self._mirror.turn(Priority.WRITE, offline_too=on):
            with trio.CancelScope(shield=True):
                await self._driver.write(POWER, on)

    async def switch_power(self, on: bool) -> None:
        self._driver.check_write(POWER, on)
        if on:
            await self._write_power(True)
            with trio.move_on_after(POWER_UP_TIMEOUT):
                await self._mirror.changes.wait_for(lambda: self._mirror.outage is None)
            self._mirror.require_online()
        elif not isinstance(self._mirror.outage, PoweredOff):
            self._guard.end("the radio is being switched off")
            await self._mirror.ready()
            await self._unkeyer.send_unkey()
            await self._write_power(False)
            self._mirror.go_offline(PoweredOff("the radio is switched off"))

    def wake(self) -> None:
        """A client has come. Its first request waits for the port to be opened again."""
        if self._mirror.link_state is LinkState.IDLE:
            self._start_again()
            self._link.want(True)

    def _start_again(self) -> None:
        self._mirror.start_again()
        self._may_switch_on = self._settings.auto_power_on

    async def _close_when_idle(self) -> None:
        def idle() -> bool:
            busy = self._in_use() or self._transmitter.keyed or self._transmitter.unkeying
            return not busy and self._mirror.link_state in (LinkState.ONLINE, LinkState.OFFLINE)

        while True:
            await self._mirror.changes.wait_for(idle)
            await self._leave_radio()
            if idle():
                self._mirror.go_idle()
                self._link.want(False)
            elif self._mirror.outage is None:  # a client came meanwhile: greet the radio again
                self._start_again()

    async def _leave_radio(self) -> None:
        if self._mirror.outage is not None:
            return
        with contextlib.suppress(RigError):
            async with self._mirror.turn(Priority.WRITE):
                await self._driver.stop()
                if self._settings.auto_power_off:
                    await self._driver.write(POWER, False)

    async def shut_down(self) -> None:
        """Unkey, and leave the radio as it was found."""
        self._guard.close()
        with trio.move_on_after(UNKEY_TIMEOUT):
            await self._unkeyer.insist()
            await self._leave_radio()
            await self._unkeyer.insist()  # a raw command that was under way may have keyed it
        if self._transmitter.left_keyed:
            log.error("stopping, and %s could not be unkeyed: check it", self._mirror.name)
        self._mirror.stop()
