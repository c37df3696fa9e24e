import pytest

from rigserve.config.options import ANTENNA, CONF, IGNORED_CONF, IGNORED_FLAGS, RADIO, STATION
from tests.support.generated import assert_current, table


@pytest.mark.parametrize(
    ("name", "options"), [("radio", RADIO), ("antenna", ANTENNA), ("station", STATION)]
)
def test_the_flags(name, options):
    rows = [
        (
            f"`{', '.join(o.flags)} {o.metavar}".rstrip() + "`",
            f"`{o.key}`",
            o.help + "; repeatable" * o.many,
        )
        for o in options.values()
    ]
    assert_current("command-line.md", name, table(["Flag", "Key in the file", "Meaning"], rows))


def test_the_conf_keys():
    rows = [(f"`{option.key}`", option.help) for option in CONF.values()]
    assert_current("command-line.md", "conf", table(["Key", "Meaning"], rows))


def test_what_is_ignored():
    flags = ", ".join(f"`{flags[0]}`" for flags in IGNORED_FLAGS)
    keys = ", ".join(f"`{key}`" for key in sorted(IGNORED_CONF))
    assert_current("command-line.md", "ignored", f"- Flags: {flags}\n- Keys: {keys}\n")
