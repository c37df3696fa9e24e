"""Debian's kernel in QEMU, with a shell to it. It needs no KVM, and has no network card."""

import contextlib
import re
import shlex
import socket
import subprocess
import time
from dataclasses import dataclass

PATIENCE = 90
"""Seconds to wait for anything in the guest, whose processor is emulated."""
DIALOUT = 20

_END = re.compile(rb"\n--- exit status (\d+)\n$")
_AS_PLAIN_USER = f"setpriv --reuid=1000 --regid={DIALOUT} --clear-groups"
_READ_ONLY = "security_model=none,readonly=on,multidevs=remap"
_QEMU = (
    "qemu-system-x86_64",
    *("-accel", "tcg", "-smp", "2", "-m", "512"),
    *("-nodefaults", "-no-reboot", "-nic", "none", "-display", "none"),
    *("-kernel", "vmlinuz", "-initrd", "initrd", "-serial", "file:console.log"),
    # Without random addresses, QEMU can reuse the code that it has translated.
    *("-append", "console=ttyS0 quiet panic=-1 mitigations=off norandmaps tsc=reliable"),
    *("-virtfs", f"local,path=/usr,mount_tag=usr,{_READ_ONLY}"),
    *("-virtfs", f"local,path=bed,mount_tag=bed,{_READ_ONLY}"),
    *("-device", "virtio-serial", "-device", "virtserialport,chardev=shell,nr=1"),
)


def wait_until(condition, what, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.1)


@dataclass(frozen=True)
class Result:
    """How a command ended. `output` has its errors too."""

    status: int
    output: str


class Guest:
    """The running machine. `folder` holds its files on the host."""

    def __init__(self, folder, shell):
        self.folder = folder
        self._shell = shell

    def attempt(self, command, *, root=False):
        """Run a shell command, as a plain member of dialout unless `root`."""
        become = "" if root else _AS_PLAIN_USER
        line = f"{become} sh -c {shlex.quote(command)} </dev/null 2>&1"
        self._shell.sendall(f"{line}; printf '\\n--- exit status %d\\n' $?\n".encode())
        heard = b""
        while not (end := _END.search(heard)):
            data = self._shell.recv(4096)
            assert data, "the guest has stopped"
            heard += data
        return Result(int(end[1]), heard[: end.start()].decode(errors="replace").strip())

    def run(self, command, *, root=False):
        """The output of a command that must succeed."""
        result = self.attempt(command, root=root)
        assert result.status == 0, f"{command}: {result.output}"
        return result.output

    def start(self, command, *, root=False):
        """Run a command in the background, and give its process id. It must redirect its output."""
        return int(self.run(f"{command} & echo $!", root=root))

    def exists(self, path):
        return self.attempt(f"test -e {path}", root=True).status == 0

    def kill(self, pid, signal="KILL", seconds=PATIENCE):
        """Signal a process, and wait for its end."""
        self.attempt(f"kill -{signal} {pid}", root=True)
        wait_until(lambda: not self.exists(f"/proc/{pid}"), f"process {pid} to end", seconds)


@contextlib.contextmanager
def booted(folder, devices):
    """Boot the image in `folder`. `devices` are further arguments for QEMU."""
    ours, theirs = socket.socketpair()
    ours.settimeout(PATIENCE)
    command = [*_QEMU, "-chardev", f"socket,id=shell,fd={theirs.fileno()}", *devices]
    with theirs:
        qemu = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()]
        )
    with ours, qemu:
        try:
            guest = Guest(folder, ours)
            try:
                guest.run("true")
            except (AssertionError, OSError) as error:
                console = (folder / "console.log").read_text(errors="replace")
                raise AssertionError(f"the guest did not boot:\n{console}") from error
            yield guest
        finally:
            qemu.kill()
