"""Reading a request's JSON body, without I/O."""

import json
from collections.abc import Collection, Mapping
from typing import TypeVar

from rigserve_backends.errors import InvalidArgument

T = TypeVar("T")

HIGHEST_FREQUENCY = 10**12


class Fields:
    """An object with none but the `known` keys. Every fault is an `InvalidArgument`."""

    def __init__(self, body: bytes, known: Collection[str]) -> None:
        try:
            values = json.loads(body or b"{}")
        except (ValueError, RecursionError) as error:
            raise InvalidArgument(f"the body is not JSON: {error}") from None
        if not isinstance(values, dict):
            raise InvalidArgument("the body must be a JSON object")
        for key in values:
            if key not in known:
                raise InvalidArgument(f"{key!r} is not a field here; there are {', '.join(known)}")
        self._values: dict[str, object] = values

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def text(self, key: str) -> str:
        value = self._values.get(key)
        if not isinstance(value, str):
            raise InvalidArgument(f"{key} must be a string")
        return value

    def hertz(self, key: str) -> int:
        value = self._values.get(key)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if type(value) is not int or not 0 < value < HIGHEST_FREQUENCY:
            raise InvalidArgument(f"{key} must be a whole number of hertz, such as 14074000")
        return value

    def choice(self, key: str, choices: Mapping[str, T]) -> T:
        value = self._values.get(key)
        if not isinstance(value, str) or value not in choices:
            raise InvalidArgument(f"{key} must be one of: {', '.join(choices)}")
        return choices[value]

    def named(self, key: str, things: Mapping[str, T]) -> T:
        """As `choice`, but where there is only one it need not be named."""
        if not things:
            raise InvalidArgument(f"there is no {key}")
        if len(things) == 1 and key not in self:
            return next(iter(things.values()))
        return self.choice(key, things)
