"""The interlock as clients of the real `rigserve` meet it."""

from rigserve_backends.items import FREQ
from rigserve_backends.vocabulary import Vfo
from tests.support.live import live
from tests.support.process import Client, Server
from tests.support.steppir import live_steppir


def test_keys_from_the_rigctld_and_cat_ports_wait_for_the_motors():
    with live() as radio, live_steppir() as controller:
        flags = ("-m", "ts870s", "-s", 9600, "-r", radio.address, "--cat-port", 0)
        with (
            Server(*flags, "--antenna", controller.address, "--antenna-settle", 600) as server,
            server.connect() as rigctld,
            Client(server.port_of("CAT port")) as cat,
        ):
            for client, key, unkey, frequency in (
                (rigctld, "F 21200000\nT 1\n", "T 0\n", 21_200_000),
                (cat, "FA00028400000;TX;", "RX;", 28_400_000),
            ):
                client.send(key)
                radio.wait_for(lambda: radio.device.transmitting)
                assert not controller.call(lambda: controller.device.moving)
                assert controller.observe(FREQ[Vfo.A]) == frequency
                client.send(unkey)
                radio.wait_for(lambda: not radio.device.transmitting)
