"""Ways to ask the product, as its users do, whether a part of its public surface is there.

They import nothing private, so they work alike on a release and on any later layout.
"""

import contextlib
import enum
import functools
import importlib
import inspect
import io
import json
import re
import socket
import tomllib
import urllib.error
import urllib.request
from pathlib import Path
from typing import NamedTuple

import rigserve
from tests.support.process import Client, Server, eventually

TIMEOUT = 30
_WITHOUT_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@functools.cache
def console_scripts():
    project = Path(rigserve.__file__).parents[1] / "pyproject.toml"
    return tomllib.loads(project.read_text())["project"].get("scripts", {})


def load(target):
    module, _, name = target.partition(":")
    return getattr(importlib.import_module(module), name)


class Done(NamedTuple):
    status: int
    output: str


def run(*argv):
    """Run the `rigserve` command in this process. Only for commands that end by themselves."""
    main, output = load(console_scripts()["rigserve"]), io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        try:
            status = main(list(map(str, argv)))
        except SystemExit as stop:
            status = stop.code
    return Done(status, output.getvalue())


def flags_in_help(command):
    """`command` is what follows `rigserve`. None if there is no such command."""
    status, text = run(*command.split(), "--help")
    if status or not text.startswith(" ".join(["usage: rigserve", *command.split()[:2]])):
        return None
    headings = " ".join(re.findall(r"(?m)^ {2}(-\S*(?: \S+)*)", text))
    return set(re.findall(r"(?<!\S)--?[\w-]+", headings))


def takes_value(command, flag):
    return run(*command.split(), flag, "--help").status != 0


def trx4s_knows(word):
    """With no port named, the command ends at its arguments."""
    return "invalid choice" not in run("trx4s", word).output


def file_accepts(folder, table, key, value):
    """Whether `rigserve check` passes a station file with this key in this table."""
    tables = {"top": {"format": 1}, "radio": {"model": "omni6", "device": "/dev/radio"}}
    if key == "follow_radioinfo":
        tables["radio"] = {}
    tables.setdefault(table, {"device": "simulate"} if table == "radio.antenna" else {})[key] = (
        value
    )
    lines = []
    for name, keys in tables.items():
        lines.append({"top": "", "radio.conf": "[radio.conf]"}.get(name, f"[[{name}]]"))
        lines += [f"{each} = {json.dumps(keys[each])}" for each in keys]
    (folder / "secret").write_text("sesame\n")
    (folder / "station.toml").write_text("\n".join(lines))
    return run("check", folder / "station.toml").status == 0


def listed_models():
    return {" ".join(line.split()[:2]) for line in run("-l").output.splitlines()[1:]}


def listed_conf_keys(model):
    return set(re.findall(r"(?m)^(\w+)=", run("-m", model, "-L").output))


@contextlib.contextmanager
def station(radio="-m 1"):
    """A radio and a simulated antenna, on every kind of port."""
    flags = f"{radio} -P RIG --cat-port 0 --web 0 --antenna simulate --antenna-interlock off"
    with Server(*flags.split()) as server, server.connect() as client:
        client.ask("F 14074000")

        def antenna_is_known():
            return {"freq", "firmware"} <= rigctld_labels(server, r"\antenna_status")

        eventually(antenna_is_known, "the antenna's first answers")
        yield server


def _converse(port, text):
    with Client(port) as client:
        client.send(text)
        client.socket.shutdown(socket.SHUT_WR)
        return b"".join(iter(lambda: client.socket.recv(1 << 16), b"")).decode("latin-1")


def rigctld_labels(server, request):
    """The `Label:` and `key=` words of the extended reply. None for an unknown command."""
    reply = _converse(server.port, f"+{request}\n")
    if not reply or re.search(r"(?m)^RPRT -4$", reply):
        return None
    return {*re.findall(r"(?m)^([A-Za-z][^:=\n]*):", reply), *re.findall(r"(\w+)=", reply)}


def event_fields(server):
    with server.connect() as client:
        client.ask(r"\subscribe")
        return set(re.findall(r"(\w+)=", client.line()))


def cat_accepts(server, request):
    """`ID;` follows, so that silence after a set is told from a dead port."""
    reply = _converse(server.port_of("CAT port"), f"{request}ID;")
    return "?;" not in reply and reply.endswith("ID019;")


def _open(server, path, body=None):
    request = urllib.request.Request(
        f"http://127.0.0.1:{server.port_of('web page')}{path}",
        None if body is None else json.dumps(body).encode(),
        {"Content-Type": "application/json"},
    )
    try:
        return _WITHOUT_PROXY.open(request, timeout=TIMEOUT)
    except urllib.error.HTTPError as refusal:
        return refusal


def _paths(value, prefix=""):
    if isinstance(value, list):
        return {path for each in value for path in _paths(each, prefix)}
    if isinstance(value, dict):
        inner = (_paths(each, f"{prefix}{key}.") for key, each in value.items())
        return {prefix + key for key in value}.union(*inner)
    return set()


def web_reply(server, path, body=None):
    """The status, and the dotted paths of the JSON fields. With a `body` it is a POST."""
    with _open(server, path, body) as reply:
        found = {f"status {reply.status}"}
        match reply.headers.get_content_type():
            case "application/json":
                found |= _paths(json.load(reply))
            case "text/event-stream":
                data = next(line for line in reply if line.startswith(b"data:"))
                found |= _paths(json.loads(data.removeprefix(b"data:")))
        return found


def login_reply():
    with Server("--web", 0, "-A", "sesame") as server:
        return web_reply(server, "/api/login", {"password": "sesame"})


def metrics():
    """Each metric's `name type`, and its `name{label}` for every label."""
    # Only a radio on a wire has a latency, and its S-meter is read only for a viewer.
    with station("-m ts2000 --simulate") as server, _open(server, "/api/events") as viewer:
        next(line for line in viewer if re.search(rb'"strength": ?-?\d', line))
        with _open(server, "/metrics") as reply:
            text = reply.read().decode()
    found = set(re.findall(r"(?m)^# TYPE (.*)", text))
    for name, labels in re.findall(r"(?m)^(\w+)\{(.*)\}", text):
        found |= {f"{name}{{{label}}}" for label in re.findall(r'(\w+)="', labels)}
    return found


@contextlib.contextmanager
def on_the_air(server):
    """The state document has all its fields only during an over and after a refusal."""
    with server.connect() as client:
        web_reply(server, "/api/tune", {"frequency": 999_999_999_999})
        assert client.ask("T 1") == "RPRT 0"
        yield
        client.ask("T 0")


def python_object(name):
    """`name` is `module:Name`, `module:Class.attribute` or `module:TABLE[Enum.MEMBER]`."""
    module, _, path = name.partition(":")
    path, _, key = path.removesuffix("]").partition("[")
    first, _, attribute = path.partition(".")
    found = load(f"rigserve_backends.{module}:{first}")
    if key:
        return found[python_object(f"vocabulary:{key}")]
    if not attribute:
        return found
    if attribute in getattr(found, "__dataclass_fields__", ()):
        return None  # a field without a default is no attribute of its class
    if name == "driver:Driver.specs":  # set by the constructor
        model = python_object("catalogue:find_model")("ts870s")
        link = python_object("link.link:Link.to")("/dev/radio", model.serial_at(None))
        return model.create(link, python_object("model:Options")(model.timing)).specs
    return getattr(found, attribute)


def describe(thing):
    """What a program may rely on: a member's value, an error's bases, a callable's arguments."""
    if isinstance(thing, enum.Enum):
        return {"value": thing.value}
    if isinstance(thing, type) and issubclass(thing, Exception):
        return {"code": thing.code, "bases": [base.__name__ for base in thing.__mro__[1:-3]]}
    if isinstance(thing, enum.EnumType) or not (inspect.isroutine(thing) or type(thing) is type):
        return {}
    facts = {
        "async": inspect.iscoroutinefunction(thing),
        "positional": [],
        "named": [],
        "needs": [],
    }
    for each in inspect.signature(thing).parameters.values():
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            facts["positional"].append(each.name)
        if each.kind in (each.KEYWORD_ONLY, each.POSITIONAL_OR_KEYWORD):
            facts["named"].append(each.name)
        if each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            facts["needs"].append(each.name)
    return facts


def still_serves(released, now):
    """Whether what `describe` gives now keeps every use that was possible in the release."""
    tests = {
        "positional": lambda old, new: new[: len(old)] == old,
        "named": lambda old, new: set(old) <= set(new),
        "bases": lambda old, new: set(old) <= set(new),
        "needs": lambda old, new: set(new) <= set(old),
    }
    return all(
        fact in now and tests.get(fact, lambda old, new: old == new)(old, now[fact])
        for fact, old in released.items()
    )
