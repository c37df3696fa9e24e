"""Real Pat making a call on a simulated TS-870S through rigserve, judged by the simulator."""

from compat_tests.programs.isolation import isolated
from compat_tests.programs.pat import pat
from compat_tests.programs.shack import A, open_shack
from rigserve_backends.vocabulary import Mode


@isolated
def test_a_call_tunes_keys_and_tunes_back():
    with open_shack(frequency=14_105_000) as shack, pat(shack.port, 7101.5) as program:
        program.wait_for_call()
        program.program.wait_for_log(r"radio ready\. Dial frequency is 14\.105")
        for count in (1, 2):
            program.modem_says("PTT TRUE")
            shack.wait_for_over(count)
            program.modem_says("PTT FALSE")
            shack.wait_until_unkeyed()
        assert program.nobody_answers() == 1
        assert shack.overs == [(7_101_500, Mode.USB)] * 2
        assert shack.radio.observe(A) == 14_105_000
        shack.assert_undisturbed()
