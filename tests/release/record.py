"""Print the public surface of commit c172d01, as `c172d01.json` holds it.

It lists what to ask from that commit's own tables, and records the product's answers. To run it,
copy `tests/release` into a checkout of the commit, and there:

    PYTHONPATH=.:backends python -m tests.release.record
"""

import ast
import enum
import inspect
import json
import tempfile
from pathlib import Path

from rigserve.cli import antenna_command, options
from rigserve.cli.main import SUBCOMMANDS
from rigserve.rigctld.table import COMMANDS
from rigserve_backends import errors, items, specs, vocabulary
from rigserve_backends.catalogue import all_models
from tests.release import probes

# Each key is recorded with the first of these that it takes, and with every word that it takes
# unless it takes any text.
# fmt: off
VALUES = ["1", "8", "9600", "10.0.0.0/8", "14-30", "localhost:1", "/dev/other", "secret"]
WORDS = ["RIG", "RIGMICDATA", "RTS", "DTR", "NONE", "DSR", "CTS", "CD", "PARALLEL", "CM108",
         "GPIO", "GPION", "Odd", "Even", "Mark", "Space", "XONXOFF", "Hardware", "Unset", "ON",
         "OFF", "hold", "refuse"]
CAT = ["AG0", "AG0100", "AI", "AI0", "FA", "FA00014074000", "FB", "FB00014076000", "FR", "FR0",
       "FT", "FT0", "MD", "MD2", "SH", "SH05", "SL", "SL02", "MD3", "FW", "FW0500", "ID", "IF",
       "KS", "KS025", "KY", "KY E", "KY0", "MD2", "PC", "PC050", "PS", "PS1", "RC", "RD",
       "RD00010", "RT", "RT0", "RU", "RU00010", "SA", "SA0", "SM", "SM0", "TX", "RX", "TX0", "RX",
       "TX1", "RX", "VX", "VX0", "XT", "XT0"]
# fmt: on
ANTENNA = {"radio": "dummy", "antenna": "antenna"}
POSTS = [
    ("tune", {"radio": "dummy", "frequency": 14074000}),
    ("tune", {"frequency": 0}),
    ("mode", {"radio": "dummy", "mode": "USB"}),
    ("stop", {"radio": "dummy"}),
    ("resume", ANTENNA),
    ("direction", {**ANTENNA, "direction": "normal"}),
    ("home", ANTENNA),
    ("logout", {}),
]
NAMED_IN_THE_DOCS = {
    "catalogue:": "find_model all_models",
    "model:": "Options Options.timing Options.conf",
    "model:Model.": "number name title timing serial_at create",
    "link.link:Link.": "to run tried",
    "driver:Driver.": "start stop read write perform can_read specs",
}


def flags():
    commands = ["", *SUBCOMMANDS, *(f"antenna {name}" for name in antenna_command._COMMANDS)]
    commands += [
        f"antenna {name} {word}" for name, of in antenna_command._CHOICES.items() for word in of
    ]
    return {
        command: {f: probes.takes_value(command, f) for f in sorted(probes.flags_in_help(command))}
        for command in commands
    }


def station_file(folder):
    def accepted(table, key):
        def takes(value):
            return probes.file_accepts(folder, table, key, value)

        words = [] if takes("anything") else list(filter(takes, WORDS))
        return [*filter(takes, VALUES)][:1] + words or [takes("anything") and "anything"]

    tables = {
        "top": options.STATION,
        "radio": options.RADIO,
        "radio.antenna": options.ANTENNA,
        "radio.conf": [*options.CONF, *sorted(options.IGNORED_CONF)],
    }
    return {table: {key: accepted(table, key) for key in keys} for table, keys in tables.items()}


def rigctld_requests():
    """Every argument is `x`: even a refusal of it shows that the command is known."""
    for command in COMMANDS:
        for name in filter(None, [command.short, command.name and f"\\{command.name}"]):
            if command.name != "halt":
                yield command.name, " ".join([name, *"x" * len(command.arguments)])


def python_names():
    for prefix, names in NAMED_IN_THE_DOCS.items():
        yield from (prefix + name for name in names.split())
    for module in (items, vocabulary, specs, errors):
        for node in ast.parse(inspect.getsource(module)).body:
            name = (
                node.targets[0].id if isinstance(node, ast.Assign) else getattr(node, "name", "_")
            )
            if name.startswith("_") or name in ("T", "A"):
                continue
            thing, path = getattr(module, name), f"{module.__name__.split('.')[1]}:{name}"
            yield path
            if isinstance(thing, dict):
                yield from (f"{path}[{type(key).__name__}.{key.name}]" for key in thing)
            elif isinstance(thing, type):
                own = [*vars(thing), *getattr(thing, "__dataclass_fields__", ())]
                own += thing.__members__ if isinstance(thing, enum.EnumType) else ()
                yield from (f"{path}.{each}" for each in own if not each.startswith("_"))


def surface(folder):
    found = {
        "scripts": probes.console_scripts(),
        "flags": flags(),
        "trx4s commands": ["list", "export", "import", "backup", "restore"],
        "ignored flags": [
            flag + " 1" * takes for names, takes in options.IGNORED_FLAGS.items() for flag in names
        ],
        "station file": station_file(folder),
        "-C keys": {"dummy": probes.listed_conf_keys("dummy")},
        "models": {
            f"{m.number} {m.name}": [str(m.number), m.name, m.label, m.title, *m.aliases]
            for m in all_models()
        },
        "halt": ["\\halt", "\xf1"],
        "CAT": [f"{request};" for request in CAT],
        "metrics": probes.metrics(),
        "login": probes.login_reply(),
        "Python": {name: probes.describe(probes.python_object(name)) for name in python_names()},
    }
    found["-C keys"] |= {m.name: set(m.conf_keys) for m in all_models() if m.conf_keys}
    with probes.station() as server:
        # What dump_caps prints is a description for people, not a list of fields.
        found["rigctld"] = {
            line: [name] if name == "dump_caps" else probes.rigctld_labels(server, line)
            for name, line in rigctld_requests()
        }
        found["event fields"] = probes.event_fields(server)
    with probes.station() as server:
        found["POST"] = {
            f"/api/{name} {json.dumps(body)}": probes.web_reply(server, f"/api/{name}", body)
            for name, body in POSTS
        }
    with probes.station() as server, probes.on_the_air(server):
        paths = ("/", "/api/state", "/api/events", "/metrics")
        found["GET"] = {path: probes.web_reply(server, path) for path in paths}
    return found


def layout(value, depth=0):
    """JSON with one entry a line."""
    if not isinstance(value, dict) or depth == 2 or not value:
        return json.dumps(value, default=sorted)
    rows = (f"{' ' * depth} {json.dumps(k)}: {layout(v, depth + 1)}" for k, v in value.items())
    return "{\n" + ",\n".join(rows) + f"\n{' ' * depth}}}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(layout(surface(Path(folder))))
