"""What rigctld prints, as it reaches the log."""

import trio
import trio.testing

from rigserve.hamlib.complaints import BURST, MAX_LINE, PERIOD, Complaints

TIMED_OUT = b"""\
rig_set_vfo: set_vfo VFOA failed with '
    4:frame.c(138):icom_one_transaction entered
read_string_generic(): Timed out 1.001 seconds after 0 chars, direct=1

Communication timed out
'
rig_set_vfo: set_vfo VFOA failed with 'icom_transaction: cmd=0x07
write_block(): TX 7 bytes, method=2
'
rig_get_cache(302): unknown vfo=otherVFO
kenwood_open: no response from rig\r
"""


async def hear(complaints, *pieces):
    send, receive = trio.testing.memory_stream_one_way_pair()
    async with trio.open_nursery() as nursery, send:
        nursery.start_soon(complaints.follow, receive)
        for piece in pieces:
            await send.send_all(piece)
            await trio.testing.wait_all_tasks_blocked()


async def test_traces_and_repeats_are_left_out(caplog, autojump_clock):
    complaints = Complaints("hf")
    await hear(complaints, TIMED_OUT[:20], TIMED_OUT[20:], TIMED_OUT * 50)
    await hear(complaints, TIMED_OUT)
    said = [
        "hf: Hamlib says: rig_set_vfo: set_vfo VFOA failed",
        "hf: Hamlib says: kenwood_open: no response from rig",
    ]
    assert caplog.messages == said
    await trio.sleep(PERIOD)
    await hear(complaints, TIMED_OUT)
    assert caplog.messages == said * 2


async def test_the_cause_after_a_trace_without_quotes_is_kept(caplog):
    complaints = Complaints("hf")
    await hear(complaints, b"rig_open: error = found match\nflushing\nIO error\n\n")
    assert caplog.messages == ["hf: Hamlib says: rig_open: error"]
    assert complaints.last_words == "IO error"


async def test_a_flood_is_cut_short(caplog):
    complaints = Complaints("hf")
    await hear(complaints, *(b"fault %s\n" % (b"x" * n * 20) for n in range(40)), b"\xff the end")
    assert len(caplog.messages) == BURST
    assert max(map(len, caplog.messages)) < MAX_LINE + 20
    assert complaints.last_words.endswith("the end")
