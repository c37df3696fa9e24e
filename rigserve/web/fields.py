"""Reading the fields of a request, without I/O."""

import json
from collections.abc import Collection, Mapping
from typing import TypeVar

from rigserve_backends.errors import InvalidArgument

T = TypeVar("T")

HIGHEST_FREQUENCY = 10**12


class Fields:
    """Gives the values in a JSON body, each checked. Every fault is an `InvalidArgument`.

    The body must be an object with none but the `known` keys.
    """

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

    def flag(self, key: str) -> bool:
        value = self._values.get(key)
        if not isinstance(value, bool):
            raise InvalidArgument(f"{key} must be true or false")
        return value

    def number(self, key: str, low: float, high: float, *, whole: bool) -> float:
        value = self._values.get(key)
        if isinstance(value, int | float) and type(value) is not bool and low <= value <= high:
            if not whole:
                return float(value)
            if value == int(value):
                return int(value)
        kind = "whole number" if whole else "number"
        raise InvalidArgument(f"{key} must be a {kind} from {low:g} to {high:g}")

    def position(self, key: str, labels: Mapping[int, str]) -> int:
        """One of a few numbers, each of which has a label."""
        value = self._values.get(key)
        if type(value) is not int or value not in labels:
            listed = ", ".join(f"{number} ({label})" for number, label in labels.items())
            raise InvalidArgument(f"{key} must be one of: {listed}")
        return value

    def hertz(self, key: str, example: int = 14_074_000) -> int:
        value = self._values.get(key)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if type(value) is not int or not 0 < value < HIGHEST_FREQUENCY:
            raise InvalidArgument(f"{key} must be a whole number of hertz, such as {example}")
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
