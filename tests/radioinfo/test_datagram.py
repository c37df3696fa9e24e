from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigserve.radioinfo.datagram import MAX_DATAGRAM, RadioInfo, build, parse

HEAD = b'<?xml version="1.0" encoding="utf-8"?>\r\n'


def document(fields="<Freq>352211</Freq>", root="RadioInfo"):
    return f"<{root}>{fields}</{root}>".encode()


def test_it_is_built_in_n1mms_units_and_words():
    data = build(RadioInfo(2, 3_522_114, 3_524_995, "CW", split=True), "shack", "Omni VI")
    assert data.startswith(HEAD + b"<RadioInfo>")
    fields = {child.tag: child.text for child in ElementTree.fromstring(data)}
    assert list(fields.items())[:6] == [
        *(("app", "rigserve"), ("StationName", "shack"), ("RadioNr", "2")),
        *(("Freq", "352211"), ("TXFreq", "352500"), ("Mode", "CW")),
    ]
    flags = [fields[name] for name in ("IsSplit", "IsTransmitting", "IsConnected")]
    assert flags == ["True", "False", "True"]
    assert (fields["ActiveRadioNr"], fields["RadioName"]) == ("2", "Omni VI")


_HERTZ = st.integers(1, 10**10).map(lambda tens: tens * 10)
_INFOS = st.builds(
    RadioInfo, st.integers(1, 99), _HERTZ, _HERTZ, st.just("USB"), *[st.booleans()] * 3
)


@given(_INFOS, st.text(max_size=50) | st.just("</RadioName><Freq>1</Freq>&"))
def test_what_is_built_reads_back_whatever_the_names(info, name):
    assert parse(build(info, name, name)) == info


@pytest.mark.parametrize(
    "data",
    [
        document(),
        b"\xef\xbb\xbf" + HEAD + document() + b"\r\n\0",
        document("<Freq>\n 352211 </Freq><TXFreq>0</TXFreq><IsConnected></IsConnected>"),
        document("<New a='1'><Freq>9</Freq></New><Freq>352211</Freq><OpCall>A&amp;B</OpCall>"),
        document("<Freq>352211</Freq><StationName>@</StationName>").replace(b"@", b"\xe9"),
    ],
)
def test_missing_and_unknown_fields_do_no_harm(data):
    assert parse(data) == RadioInfo(1, 3_522_110, 3_522_110, "", False, False, True)


@pytest.mark.parametrize(
    "data",
    [
        *(b"", b"\xff\xfe", document()[:-3], document() * 2, document("")),
        document(root="contactinfo"),
        b"<outer>" + document() + b"</outer>",
        b"<!DOCTYPE RadioInfo>" + document(),
        b'<!DOCTYPE RadioInfo [<!ENTITY f "352211">]>' + document("<Freq>&f;</Freq>"),
        ('<!DOCTYPE a [<!ENTITY f "1">]>' + document().decode()).encode("utf-16"),
        document("<Freq>1&f;</Freq>"),
        document() + b" " * MAX_DATAGRAM,
        *(document(f"<Freq>{x}</Freq>") for x in ("-1", "1e9", "1_0", "14.5", "\u0663", "9" * 12)),
        document("<Freq>1</Freq><Freq>2</Freq>"),
        document("<Freq>1</Freq><TXFreq>soon</TXFreq>"),
        document("<Freq>1</Freq><IsTransmitting>maybe</IsTransmitting>"),
    ],
    ids=lambda data: repr(data[:70]),
)
def test_anything_else_is_none(data):
    assert parse(data) is None


@given(st.integers(0, 700), st.integers(0, 20), st.binary(max_size=20))
def test_damage_never_raises(place, lost, noise):
    good = build(RadioInfo(1, 14_074_000, 14_074_000, "USB"))
    info = parse(good[:place] + noise + good[place + lost :])
    assert info is None or info.frequency % 10 == 0


def test_no_antenna_is_selected():
    assert b"<Antenna>-1</Antenna>" in build(RadioInfo(1, 7_000_000, 7_000_000))
