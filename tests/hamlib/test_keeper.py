"""The keeper on any system, with a few lines of Python for rigctld."""

import socket
import sys

import pytest
import trio

from rigserve.hamlib.child import Child
from rigserve.hamlib.complaints import Complaints
from rigserve_backends.errors import LinkDown
from tests.support.process import Program, eventually

SERVER = """
import socket, sys, time
notes, reply = sys.argv[1:3]
with socket.create_server((sys.argv[-3], int(sys.argv[-1]))) as listener:
    client, _ = listener.accept()
    while line := client.recv(100):
        with open(notes, "ab") as file:
            file.write(line)
        client.sendall(reply.encode())
    time.sleep(60)
"""
RIGSERVE = """
import sys, trio
from rigserve.hamlib.child import Child, Complaints
async def main():
    async with trio.open_nursery() as nursery:
        port = await nursery.start(Child(Complaints("")).run, sys.argv[1:], sys.argv[1:], True)
        print(port, flush=True)
trio.run(main)
"""
UNKEY = b"T 0\n\\stop_morse\n"


def rigctld(notes, reply="RPRT 0"):
    notes.touch()
    return [sys.executable, "-c", SERVER, str(notes), reply]


async def wait_until_free(port):
    while True:
        try:
            socket.create_server(("127.0.0.1", port)).close()
            return
        except OSError:
            await trio.sleep(0.05)


@pytest.mark.parametrize(
    ("keyed", "reply", "first", "second"),
    [
        (False, "RPRT 0", b"", b""),
        (True, "RPRT 0", UNKEY, b""),
        (True, "RPRT -5", b"T 0\n", UNKEY),
    ],
    ids=["not keyed", "keyed", "a second rigctld unkeys"],
)
async def test_a_dismissed_keeper(tmp_path, nursery, keyed, reply, first, second):
    child, notes = Child(Complaints("hf")), [tmp_path / "first", tmp_path / "second"]
    port = await nursery.start(child.run, rigctld(notes[0], reply), rigctld(notes[1]), False)
    child.tell_keyed(keyed)
    child.quit()
    await child.ended.wait()
    assert notes[0].read_bytes() == first
    assert notes[1].read_bytes() in (second, UNKEY if keyed else b"")  # under load, in any case
    await wait_until_free(port)


def test_a_killed_rigserve_has_its_radio_unkeyed(tmp_path):
    notes = tmp_path / "notes"
    with Program(sys.executable, "-c", RIGSERVE, *rigctld(notes)) as rigserve:
        port = int(rigserve.wait_for_log(r"(\d+)\n")[1])
        rigserve.process.kill()
        eventually(lambda: notes.read_bytes().endswith(UNKEY))
    trio.run(wait_until_free, port)


async def test_a_killed_keeper_takes_rigctld_along(tmp_path, nursery):
    child, command = Child(Complaints("hf")), rigctld(tmp_path / "notes")
    port = await nursery.start(child.run, command, command, False)
    child._process.kill()
    await child.ended.wait()
    with trio.fail_after(30):
        await wait_until_free(port)


async def test_a_program_that_has_gone(tmp_path, nursery):
    command = [str(tmp_path / "rigctld")]
    with pytest.raises(LinkDown, match=r"given up: cannot run .*rigctld"):
        await nursery.start(Child(Complaints("hf")).run, command, command, False)
