"""Real fldigi through rigserve to a simulated TS-870S on a pty, judged by the simulator."""

from compat_tests.programs.fldigi import fldigi
from compat_tests.programs.isolation import isolated
from compat_tests.programs.shack import A, open_shack
from rigserve_backends.items import MODE
from rigserve_backends.vocabulary import Mode, Vfo


@isolated
def test_qsy_mode_and_tune():
    with open_shack(frequency=14_030_000, mode=Mode.CW) as shack, fldigi(shack.port) as program:
        program.wait_for_display(14_030_000, "CW")
        program.qsy(7_070_000)
        shack.becomes(A, 7_070_000)
        program.set_mode("PKTUSB")
        shack.becomes(MODE[Vfo.A], Mode.USB)

        program.tune(True)
        shack.wait_for_over(1)
        assert shack.rigctl("t") == ["1"]
        program.tune(False)
        shack.wait_until_unkeyed()

        shack.radio.operate(A, 7_072_000)
        program.wait_for_display(7_072_000, "PKTUSB")
        shack.radio.operate(MODE[Vfo.A], Mode.LSB)
        program.wait_for_display(7_072_000, "LSB")
        program.close()
        assert shack.overs == [(7_070_000, Mode.USB)]
        shack.assert_undisturbed()
