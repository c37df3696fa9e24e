"""Each file that `rigserve doctor --save` wrote is a test, once it is put in `recordings`.

Where a driver misread the radio, correct the file's `value` line, or put one in the place of its
`failed` line. The test then fails until the driver is mended.
"""

from pathlib import Path

import pytest

from rigserve_backends.examination.recording import loads
from rigserve_backends.examination.replay import replay
from rigserve_backends.textfile import read_text

FILES = sorted(Path(__file__).with_name("recordings").glob("[!.]*"))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
async def test_the_driver_reads_what_it_read_then(file, autojump_clock):
    for recording in loads(read_text(file)):
        assert await replay(recording) == []
