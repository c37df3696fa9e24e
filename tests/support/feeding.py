"""Feeding a parser its input in every way the network might cut it."""

from hypothesis import strategies as st


def cuts(data):
    """The data whole, a byte at a time, and cut in two at each place."""
    yield [data]
    yield [data[i : i + 1] for i in range(len(data))]
    for i in range(1, len(data)):
        yield [data[:i], data[i:]]


@st.composite
def in_pieces(draw, data):
    """A strategy for the bytes of another, as a list of pieces."""
    whole = draw(data)
    places = sorted(draw(st.sets(st.integers(0, len(whole)), max_size=8)))
    return [whole[a:b] for a, b in zip([0, *places], [*places, len(whole)], strict=True)]
