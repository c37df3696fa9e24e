"""Every row of the option tables reaches a field of the configuration."""

import dataclasses

import pytest

from rigserve.config.configure import configure
from rigserve.config.flags import make_parser, parse_flags, raw_config_from
from rigserve.config.options import ANTENNA, CONF, RADIO, STATION
from rigserve.config.raw import FieldValues

TABLES = {"station": STATION, "radio": RADIO, "antenna": ANTENNA, "conf": CONF}
ROWS = [(table, key) for table, options in TABLES.items() for key in options]


@pytest.fixture(scope="module")
def built_from():
    """By table, the dataclasses that `configure` really builds from that table's values."""
    tables_in, classes = {}, {table: set() for table in TABLES}
    add, of = FieldValues.add, FieldValues.of

    def spy_on_add(self, options, parsed):
        tables_in.setdefault(self, []).extend(t for t in TABLES if TABLES[t] is options)
        add(self, options, parsed)

    def spy_on_of(self, kind):
        for table in tables_in[self]:
            classes[table].add(kind)
        return of(self, kind)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(FieldValues, "add", spy_on_add)
        patch.setattr(FieldValues, "of", spy_on_of)
        configure(raw_config_from(parse_flags(make_parser(), ["--antenna", "simulate"])))
    return classes


@pytest.mark.parametrize(("table", "key"), ROWS)
def test_an_option_reaches_a_field(table, key, built_from):
    option = TABLES[table][key]
    assert option.into in built_from[table]
    assert option.field in [field.name for field in dataclasses.fields(option.into) if field.init]
