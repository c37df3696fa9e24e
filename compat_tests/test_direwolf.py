"""Real Direwolf keying a simulated radio through rigserve, judged by the simulator."""

from compat_tests.programs.direwolf import direwolf
from compat_tests.programs.isolation import isolated
from compat_tests.programs.shack import open_shack
from rigserve_backends.vocabulary import Mode


@isolated
def test_each_frame_is_one_over():
    with (
        open_shack("ts50s", frequency=29_250_000, mode=Mode.FM) as shack,
        direwolf(shack.port) as program,
    ):
        for count, text in enumerate(["first", "second"], 1):
            program.send(text)
            shack.wait_for_over(count)
            shack.wait_until_unkeyed()
        assert program.close() == 0
        assert shack.overs == [(29_250_000, Mode.FM)] * 2
        shack.assert_undisturbed()


@isolated
def test_a_crash_in_the_middle_of_a_frame_unkeys():
    with open_shack() as shack, direwolf(shack.port) as program:
        # A second passes first: whatever keys and leaves sooner is taken for a script.
        program.send("a" * 120)
        shack.wait_for_over(1)
        shack.wait_until_unkeyed()
        program.send("b" * 2000)  # 13 seconds
        shack.wait_for_over(2)
        program.program.process.kill()
        shack.wait_until_unkeyed()
        shack.assert_undisturbed()
        assert shack.server.log.count(r"< b'T 0\n'") == 1
