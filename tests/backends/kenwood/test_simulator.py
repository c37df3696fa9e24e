"""The simulated radios by themselves, spoken to in bytes."""

import anyio
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve_backends.items import FREQ, PTT
from rigserve_backends.simulators.kenwood import SIMULATORS
from rigserve_backends.vocabulary import Ptt, Vfo
from tests.support.driver import running
from tests.support.feeding import in_pieces


def radio_and_output(name):
    radio, output = SIMULATORS[name]({}), bytearray()
    radio.emit = output.extend
    return radio, output


@pytest.mark.parametrize(
    ("name", "sent", "answer"),
    [
        ("ts870s", b"fa00007000000;Fa;", b"FA00007000000;"),
        ("ts870s", b"FA0007000000;SQ0100;PC005;SH;", b"?;?;?;?;"),
        ("ts870s", b"FR0;FT1;FR0;FT;", b"FT0;"),
        ("ts870s", b"FR2;FT0;", b"?;"),
        ("ts870s", b"KY CQ;", b"?;"),
        ("ts50s", b"ID;AI0;FR0;MD;PS;SM;RT1;", b"ID013;?;?;?;?;?;?;"),
        ("ts440s", b"IF;", b"IF00014074000     +000000 0002000    ;"),
        ("ts440s", b"SP1;TX;IF;", b"IF00014080000     +000000 0012101    ;"),
        ("k2", b"IF;", b"IF00014074000     +000000 0002000001 ;"),
        ("ts950s", b"DT1;IF;DT;DA1;", b"IF00014074000     +000000 0002000001 ;?;?;"),
        ("ts850", b"DT1;", b"?;"),
        ("ts940s", b"MC 07;IF;", b"IF00014074000     +00000010702000    ;"),
        ("k2", b"K22;FW00003;FW;GT;NB;PC;K20;PC;", b"FW180030;GT0041;NB00;PC1500;PC015;"),
        ("k2", b"MD3;FW00003;FW0000;FW;", b"?;FW0700;"),
        ("k2", b"NB0;NB;NB0;NB;NB1;NB;", b"NB1;NB1;NB0;"),
        ("ts2000", b"TX;TX;", b"?;"),
        ("ts590s", b"AI2;FT1;ID;", b"FT1;ID021;"),
    ],
)
def test_answers(name, sent, answer):
    radio, output = radio_and_output(name)
    radio.receive(sent)
    assert output == answer


COMMANDS = st.from_regex(
    rb"(F[ABNRTW]|M[CDRW]|R[CMUX]|S[CHLPR]|[AI][CIFS]|KY|TX|UP|DA|BU)[ 0-9]{0,3};", fullmatch=True
)


@given(
    st.sampled_from(sorted(SIMULATORS.keys() - {"k2"})),
    in_pieces(st.lists(COMMANDS | st.binary(max_size=5)).map(b"".join)),
)
def test_any_bytes_leave_it_answering(name, pieces):
    radio, output = radio_and_output(name)
    for piece in [*pieces, b";IF;ID;"]:
        radio.receive(piece)
    assert output.endswith(b"ID%03d;" % radio.design.identity)


def test_the_microphone_and_the_socket_override_rx():
    radio, _ = radio_and_output("ts870s")
    for hold in (radio.key_line, lambda on: radio.operate(PTT, Ptt(on))):
        hold(True)
        radio.receive(b"RX;")
        assert radio.transmitting
        hold(False)
        assert not radio.transmitting


async def test_what_it_does_as_time_passes(autojump_clock):
    radio, output = radio_and_output("ts870s")
    async with running(radio.run):
        radio.receive(b"AI1;AC 11;KY " + b"E".ljust(24) + b";")
        radio.operate(FREQ[Vfo.A], 7_000_000)
        assert radio.transmitting
        await anyio.sleep(5)
        assert not radio.transmitting
        assert output.startswith(b"IF00007000000")
