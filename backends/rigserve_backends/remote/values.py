"""Typed values as JSON and back. Nothing comes back that is not of the type asked for."""

import contextlib
import dataclasses
import functools
import math
import types
import typing
from collections.abc import Mapping
from datetime import datetime
from enum import Enum
from typing import Any

_hints = functools.cache(typing.get_type_hints)


def encode(value: object) -> Any:
    """Fields of a dataclass that have their default values are left out."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, range):
        return [value.start, value.stop]
    if isinstance(value, Mapping):
        return {encode(key): encode(each) for key, each in value.items()}
    if isinstance(value, frozenset):
        return sorted(map(encode, value))
    if isinstance(value, tuple | list):
        return [encode(each) for each in value]
    if dataclasses.is_dataclass(value):
        return {
            field.name: encode(each)
            for field in dataclasses.fields(value)
            if (each := getattr(value, field.name)) != field.default
        }
    raise TypeError(f"{value!r} cannot be encoded")


def decode(kind: Any, data: object) -> Any:
    """Raises `ValueError`. Fields that the dataclass lacks are passed over."""
    try:
        return _decode(kind, data)
    except (TypeError, KeyError, OverflowError) as error:
        raise ValueError(f"{data!r:.80} is malformed: {error!r:.80}") from None


def _decode(kind: Any, data: Any) -> Any:
    if kind is Any or (type(data) is kind and kind is not float):
        return data
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        if data is None and types.NoneType in parts:
            return None
        parts = tuple(part for part in parts if part is not types.NoneType)
        for part in parts[:-1]:
            with contextlib.suppress(ValueError):
                return decode(part, data)
        return _decode(parts[-1], data)
    if origin in (tuple, frozenset):
        return origin(_decode(parts[0], each) for each in _exactly(list, data))
    if origin is Mapping:
        pairs = _exactly(dict, data).items()
        return {_decode(parts[0], key): _decode(parts[1], each) for key, each in pairs}
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints, pairs = _hints(kind), _exactly(dict, data).items()
        return kind(**{key: _decode(hints[key], each) for key, each in pairs if key in hints})
    if issubclass(kind, Enum):
        return kind[data]
    if kind is bytes:
        return bytes.fromhex(data)
    if kind is datetime:
        return datetime.fromisoformat(data)
    if kind is range:
        return range(*data)
    if kind is float and math.isfinite(data):
        return data
    if kind is float:
        raise ValueError(f"{data} is not a number")
    return _exactly(kind, data)


def _exactly(kind: type, data: object) -> Any:
    if type(data) is not kind:
        raise TypeError(f"{kind.__name__} expected")
    return data
