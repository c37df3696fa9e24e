"""What a radio offers, as sets and as the one-line answers to `?`."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from rigserve.station.radio import Radio
from rigserve_backends import items
from rigserve_backends.errors import NotAvailable
from rigserve_backends.hamlib_words import MODE_WORD, VFO_WORD
from rigserve_backends.specs import Span
from rigserve_backends.vocabulary import FLOAT_LEVELS, Level, Mode, Word

W = TypeVar("W", bound=Word)
K = TypeVar("K")


def offered(keys: Mapping[W, K], can: Callable[[K], bool]) -> list[W]:
    return [word for word, key in keys.items() if can(key)]


def spaced(words: Iterable[object]) -> str:
    """Each word has a space after it, the last too."""
    return "".join(f"{word} " for word in words)


def names(words: Iterable[Word]) -> str:
    return spaced(word.name for word in words)


def mode_names(these: Iterable[Mode]) -> str:
    return " ".join(MODE_WORD[mode] for mode in sorted(these, key=lambda mode: mode.value))


def modes(radio: Radio, *earlier: object) -> str:
    return mode_names(radio.modes)


def vfos(radio: Radio, *earlier: object) -> str:
    return spaced(VFO_WORD[vfo] for vfo in radio.vfos)


def steps(radio: Radio) -> str:
    return spaced(radio.specs.steps)


def readable(keys: Mapping[W, items.AnyItem]) -> Callable[[Radio], str]:
    return lambda radio: names(offered(keys, radio.can_read))


def writable(keys: Mapping[W, items.AnyItem]) -> Callable[[Radio], str]:
    return lambda radio: names(offered(keys, radio.can_write))


def doable(keys: Mapping[W, items.AnyAction]) -> Callable[[Radio], str]:
    return lambda radio: names(offered(keys, radio.can_do))


def level_span(radio: Radio, level: Level) -> str:
    """All zeros where the driver does not say."""
    if not (radio.can_write(items.LEVEL[level]) or radio.can_read(items.LEVEL[level])):
        raise NotAvailable(f"this radio has no {items.LEVEL[level]}")
    span = radio.specs.spans.get(level, Span(0, 0))
    form = "f" if level in FLOAT_LEVELS else ".0f"
    return f"({span.low:{form}}..{span.high:{form}}/{span.step:{form}})"
