import hashlib
from ipaddress import ip_network

import pytest
import trio

from rigserve.server.access import AccessRules, PasswordCheck, Rights, peer_address

CONTROL, WATCH, NONE = Rights.CONTROL, Rights.WATCH, Rights.NONE
HERE, THERE = peer_address("127.0.0.1"), peer_address("10.0.0.9")


def rules(allow="", read_only="", password=None):
    lists = (tuple(map(ip_network, text.split())) for text in (allow, read_only))
    return AccessRules(*lists, password)


@pytest.mark.parametrize(
    ("allow", "read_only", "address", "rights"),
    [
        ("", "", "127.0.0.1", CONTROL),
        ("", "", "::1", CONTROL),
        ("", "", "192.168.1.7", CONTROL),
        ("", "", "::ffff:192.168.1.7", CONTROL),
        ("", "", "fe80::1%eth0", CONTROL),
        ("", "", "172.32.0.1", NONE),
        ("", "", "203.0.113.5", NONE),
        ("", "", "2001:db8::1", NONE),
        ("203.0.113.0/24", "", "203.0.113.5", CONTROL),
        ("203.0.113.0/24", "", "192.168.1.7", NONE),
        ("203.0.113.0/24", "", "127.0.0.1", CONTROL),
        ("", "0.0.0.0/0", "192.168.1.7", WATCH),
        ("", "0.0.0.0/0", "127.0.0.1", CONTROL),
        ("", "127.0.0.2", "127.0.0.2", WATCH),
        ("10.0.0.9", "10.0.0.0/8", "10.0.0.9", CONTROL),
        ("10.0.0.0/8", "10.0.0.9", "10.0.0.9", WATCH),
        ("10.0.0.0/8", "10.0.0.0/8", "10.0.0.9", WATCH),
    ],
)
def test_rights(allow, read_only, address, rights):
    assert rules(allow, read_only).rights(peer_address(address)) is rights


def test_with_a_password_a_dialect_without_one_trusts_only_the_named():
    assert rules().rights_without_password(THERE) is CONTROL
    assert rules(password="x").rights_without_password(THERE) is WATCH
    assert rules(password="x").rights_without_password(HERE) is CONTROL
    assert rules("10.0.0.0/8", password="x").rights_without_password(THERE) is CONTROL


def test_the_password_is_not_in_a_repr():
    assert "sesame" not in repr(rules(password="sesame"))


async def test_both_forms_of_the_password_pass_at_once(autojump_clock):
    check = PasswordCheck("sesame")
    assert await check.accepts(HERE, b"sesame")
    assert await check.accepts(HERE, hashlib.md5(b"sesame").hexdigest().encode())
    assert not await check.accepts(HERE, b"sesam")
    assert trio.current_time() == 0


async def test_failures_slow_their_own_address_down(autojump_clock):
    check = PasswordCheck("sesame")
    for number in range(10):
        assert not await check.accepts(THERE, b"guess %d" % number)
    slowed = trio.current_time()
    assert slowed > 45
    assert await check.accepts(HERE, b"sesame")
    assert trio.current_time() == slowed
    assert await check.accepts(THERE, b"sesame")


async def test_parallel_tries_gain_nothing(autojump_clock):
    check, results = PasswordCheck("sesame"), []

    async def guess(word):
        results.append(await check.accepts(THERE, word))

    async with trio.open_nursery() as nursery:
        for number in range(20):
            nursery.start_soon(guess, b"guess %d" % number)
        await trio.sleep(0.01)
        nursery.start_soon(guess, b"sesame")
    assert not any(results)


async def test_right_passwords_in_parallel_are_not_slowed(autojump_clock):
    check = PasswordCheck("sesame")
    async with trio.open_nursery() as nursery:
        for _ in range(20):
            nursery.start_soon(check.accepts, THERE, b"sesame")
    assert trio.current_time() == 0


async def test_an_old_password_tried_again_and_again_slows_only_itself(autojump_clock):
    check = PasswordCheck("sesame")
    for _ in range(10):
        assert not await check.accepts(THERE, b"old")
    slowed = trio.current_time()
    assert slowed > 45
    assert await check.accepts(THERE, b"sesame")
    assert trio.current_time() == slowed


async def test_stop_tx_waits_behind_its_own_guesses_only(autojump_clock):
    check = PasswordCheck("sesame")
    for number in range(10):
        await check.accepts(THERE, b"guess %d" % number)
    began = trio.current_time()
    assert await check.accepts(THERE, b"sesame", to_stop=True)
    assert trio.current_time() == began
    for number in range(10):
        assert not await check.accepts(THERE, b"another %d" % number, to_stop=True)
    assert trio.current_time() - began > 45
