"""Real WSJT-X, fldigi and Direwolf on one simulated TS-870S at once."""

import re

from compat_tests.programs.direwolf import direwolf
from compat_tests.programs.fldigi import fldigi
from compat_tests.programs.isolation import isolated
from compat_tests.programs.shack import A, open_shack
from compat_tests.programs.wsjtx import wsjtx
from rigserve_backends.items import SPLIT
from rigserve_backends.vocabulary import Mode

REJECTED = -9


@isolated
def test_three_programs_share_the_dial_and_take_turns_on_the_air():
    with (
        open_shack() as shack,
        direwolf(shack.port) as packet,
        fldigi(shack.port) as modem,
        wsjtx(shack.port, "rig") as ft8,
    ):
        radio = shack.radio
        ft8.wait_for_dial(14_074_000)
        ft8.qsy(7_074_000)
        modem.wait_for_display(7_074_000, "PKTUSB")
        ft8.lower_tone()

        ft8.tune(True)
        shack.wait_for_over(1)
        before = len(radio.sent())
        modem.qsy(21_070_000)
        # fldigi tries ten times, and only then goes back to polling.
        shack.server.wait_for_log(rf"(?s)client (\S+) > b'RPRT {REJECTED}.*client \1 < b'm")
        modem.wait_for_display(7_074_000, "PKTUSB")
        assert radio.transmitting and radio.observe(SPLIT).on
        assert not re.search(rb"(F[RTAB]|MD)\d|RX;", radio.sent()[before:])
        ft8.tune(False)
        shack.wait_until_unkeyed()

        packet.send("between")
        shack.wait_for_over(2)
        shack.wait_until_unkeyed()

        modem.qsy(7_076_000)
        ft8.wait_for_dial(7_076_000)
        radio.operate(A, 7_078_000)
        ft8.wait_for_dial(7_078_000)
        modem.wait_for_display(7_078_000, "PKTUSB")

        assert ft8.close() == 0
        modem.tune(True)
        shack.wait_for_over(3)
        modem.tune(False)
        shack.wait_until_unkeyed()
        modem.close()
        assert packet.close() == 0

        # Direwolf knows nothing of split, so its frame goes out where WSJT-X left VFO B.
        assert shack.overs == [(hertz, Mode.USB) for hertz in (7_073_500, 7_073_500, 7_078_000)]
        shack.assert_undisturbed(programs=3, errors=[REJECTED])
