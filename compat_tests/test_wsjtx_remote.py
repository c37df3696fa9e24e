"""Real WSJT-X at home, through TLS and 200 ms round trips to a simulated TS-870S at a shack."""

from compat_tests.programs.isolation import isolated
from compat_tests.programs.shack import A, open_shack
from compat_tests.programs.wsjtx import wsjtx
from rigserve_backends.items import MODE
from rigserve_backends.vocabulary import Mode, Vfo
from tests.support.pairing import pair
from tests.support.process import Server
from tests.support.slow_network import SlowProxy


@isolated
def test_wsjtx_at_home_tunes_and_keys_and_a_stall_unkeys(tmp_path):
    file = pair(state := tmp_path / "shack")
    flags = ("--remote-port", "127.0.0.1:0", "--state-dir", state)
    with (
        open_shack("ts870s", *flags, mode=Mode.CW) as shack,
        SlowProxy(shack.server.port_of("remote port"), 0.2) as network,
        Server("--remote", file, "-r", network.address, "-vvvv") as home,
        wsjtx(home.port, "rig") as program,
    ):
        program.wait_for_dial(14_074_000)
        program.qsy(7_074_000)
        shack.becomes(A, 7_074_000)
        shack.becomes(MODE[Vfo.A], Mode.USB)
        program.lower_tone()

        program.tune(True)
        shack.wait_for_over(1)
        program.tune(False)
        shack.wait_until_unkeyed()
        shack.radio.operate(A, 7_076_000)
        program.wait_for_dial(7_076_000)
        assert shack.overs == [(7_073_500, Mode.USB)]
        assert "RPRT -" not in home.log
        assert home.log.count(" connected to ") == 1

        program.tune(True)
        shack.wait_for_over(2)
        network.stall(3600)
        shack.wait_until_unkeyed()
        shack.server.wait_for_log(r"unkeying \S+: the link to laptop .* has stalled")
