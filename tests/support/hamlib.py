"""A stand-in for rigctld that has Hamlib 4.7's keys and lists, and notes how it is run.

Asked to serve, it becomes the real rigctld, less the keys that an older one would die of.
"""

import json
import sys

LIST = """\
 Rig #  Mfg                    Model                   Version         Status      Macro
     1  Hamlib                 Dummy                   20240709.0      Stable      RIG_MODEL_DUMMY
     4  FLRig                                          20250107.0      Stable      RIG_MODEL_FLRIG
  1004  Yaesu                  MARK-V FT-1000MP        20241105.1      Stable      RIG_MODEL_MKV
  1027  Yaesu                  FT-450                  20241118.4      Stable      RIG_MODEL_FT450
  1046  Yaesu                  FT-450D                 20241118.4      Beta        RIG_MODEL_FT450
  2010  Kenwood                TS-870S                 20250107.0      Stable      RIG_MODEL_TS870S
  3073  Icom                   IC-7300                 20250107.14     Stable      RIG_MODEL_IC7300
 16008  Ten-Tec                TT-565 Orion            20240518.0      Stable      RIG_MODEL_TT565
 25001  N2ADR James Ahlstrom   Quisk                   20230709.0      Stable      RIG_MODEL_QUISK
"""
KEYS = {
    "poll_interval": "1000",
    "cache_timeout": "500",
    "multicast_data_addr": "224.0.0.1",
    "multicast_cmd_addr": "224.0.0.2",
    "timeout": "1000",
    "retry": "3",
    "lo_freq": "0",
    "auto_power_on": "0",
    "auto_power_off": "0",
    "ptt_share": "0",
    "ptt_bitnum": "2",
    "serial_speed": "115200",
    "stop_bits": "1",
    "serial_parity": "None",
    "serial_handshake": "Hardware",
    "civaddr": "148",
    "tuner_control_pathname": "",
    "MIXED_case": "0",
}

_SCRIPT = """\
#!{python} -IS
import json, os, sys
words = sys.argv[1:]
with open(__file__ + ".runs", "a") as runs:
    print(json.dumps(words), file=runs)
if "-l" in words:
    print({listing!r})
elif "-u" in words:
    if any("=bad" in word for word in words):
        sys.exit("Config parameter error: rig_set_conf called\\nInvalid parameter\\n")
    for key, value in {keys!r}.items() if "-L" in words else ():
        print(f'{{key}}: "Help on {{key}}"\\n\\tDefault: 0, Value: {{value}}\\n\\tString.')
    port = {{"--model=1": "None", "--model=4": "Network link"}}
    port = next((port[word] for word in words if word in port), "RS-232")
    print(f"Caps dump for model: 0\\nPTT type:\\tNone\\nPort type:\\t{{port}}")
else:
    {before_serving}
    os.execv({real!r}, ["rigctld", *(word.partition(",multicast")[0] for word in words)])
"""


class StandIn:
    def __init__(self, folder, real="", before_serving="pass", name="rigctld"):
        folder.mkdir(parents=True, exist_ok=True)
        self.path = folder / name
        self.path.write_text(
            _SCRIPT.format(
                python=sys.executable,
                listing=LIST,
                keys=KEYS,
                real=real,
                before_serving=before_serving,
            )
        )
        self.path.chmod(0o755)

    @property
    def runs(self):
        """The arguments of each."""
        noted = self.path.with_name(f"{self.path.name}.runs")
        return list(map(json.loads, noted.read_text().splitlines())) if noted.exists() else []

    @property
    def servings(self):
        return [words for words in self.runs if not {"-l", "-u"} & set(words)]
