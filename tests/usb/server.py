"""rigserve in the guest, run by a plain user."""

from tests.usb.guest import wait_until

OK = "RPRT 0"
_PORT = 4532


class GuestServer:
    """Starts rigserve with these flags. It is killed on leaving the block."""

    def __init__(self, guest, flags):
        self._guest = guest
        self._folder = guest.run("mktemp -d")
        self.pid = guest.start(
            f"HOME={self._folder} rigserve -t {_PORT} {flags} >{self._folder}/log 2>&1"
        )

    @property
    def log(self):
        return self._guest.run(f"cat {self._folder}/log")

    def ask(self, command):
        """The first line of the reply. A script that says `q` leaves a keyed radio keyed."""
        reply = self._guest.attempt(f"printf '%s\\nq\\n' '{command}' | nc 127.0.0.1 {_PORT}")
        return reply.output.partition("\n")[0]

    def wait_online(self):
        def online():
            assert self._guest.exists(f"/proc/{self.pid}"), f"rigserve has ended:\n{self.log}"
            return self.ask("f").isdigit()

        wait_until(online, "the radio to be online")

    def kill(self, signal="KILL", **options):
        self._guest.kill(self.pid, signal, **options)

    def __enter__(self):
        self.wait_online()
        return self

    def __exit__(self, *exc_info):
        print(self.log)
        self.kill()
