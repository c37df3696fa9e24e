"""What is known of one radio, and since when."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import anyio

from .errors import QueryFailed
from .items import AnyItem, Item

T = TypeVar("T")


class State:
    """The driver stores what it learns here, in the order the radio said it.

    That order is what keeps a read after a confirmed write from giving an older value.
    """

    def __init__(self) -> None:
        self._values: dict[AnyItem, Any] = {}
        self._times: dict[AnyItem, float] = {}
        self.unreadable: dict[AnyItem, QueryFailed] = {}
        """Why each of these items could not be read. Nothing may rest on a value kept for one."""
        self.listeners: list[Callable[[AnyItem], None]] = []
        """Called at once with each item whose value has changed. They must not block."""

    def get(self, item: Item[T]) -> T | None:
        value: T | None = self._values.get(item)
        return value

    def learnt_at(self, item: AnyItem) -> float:
        """When the radio last confirmed the value, by the event loop's clock."""
        return self._times.get(item, -math.inf)

    def store(self, item: Item[T], value: T) -> None:
        self._times[item] = anyio.current_time()
        if self.unreadable.pop(item, None) or self._values.get(item) != value:
            self._values[item] = value
            self._tell(item)

    def touch(self, item: AnyItem) -> None:
        """Note that the value, or the lack of one, is as fresh as it can be had."""
        self._times[item] = anyio.current_time()

    def assume(self, item: Item[T], value: T) -> None:
        """Give an item a starting value that the radio has not confirmed."""
        self._values.setdefault(item, value)

    def expire(self, *items: AnyItem) -> None:
        """Keep the values, but have them read again. With no arguments, all of them."""
        for item in items or list(self._times):
            self._times.pop(item, None)

    def forget(self, item: AnyItem) -> None:
        self._times.pop(item, None)
        if self._values.pop(item, None) is not None:
            self._tell(item)

    def lose(self, item: AnyItem, why: QueryFailed, *, keep_value: bool = False) -> None:
        """The radio no longer tells this item. It is `unreadable` until it is next stored."""
        is_news = item not in self.unreadable
        self.unreadable[item] = why
        self._times.pop(item, None)
        if not keep_value:
            self._values.pop(item, None)
        if is_news:
            self._tell(item)

    def _tell(self, item: AnyItem) -> None:
        for listener in self.listeners:
            listener(item)
