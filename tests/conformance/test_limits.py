"""Every driver refuses a value that no radio can take, in the same words."""

import pytest

from rigserve_backends.errors import InvalidArgument
from rigserve_backends.items import WIDTH
from rigserve_backends.vocabulary import Vfo
from tests.conformance.subject import alone, models


@models(lambda one: one.can_set(WIDTH[Vfo.A]))
async def test_a_zero_passband_gets_the_same_refusal_everywhere(name, autojump_clock):
    async with alone(name) as made:
        with pytest.raises(InvalidArgument, match="a passband must be wider than 0 Hz, not 0 Hz"):
            await made.driver.write(WIDTH[Vfo.A], 0)
