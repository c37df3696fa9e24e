"""How long text takes to send in Morse. No radio reports when its keyer has finished."""

import re

_CODE = r"""
    A .-      B -...    C -.-.    D -..     E .       F ..-.    G --.     H ....    I ..
    J .---    K -.-     L .-..    M --      N -.      O ---     P .--.    Q --.-    R .-.
    S ...     T -       U ..-     V ...-    W .--     X -..-    Y -.--    Z --..
    1 .----   2 ..---   3 ...--   4 ....-   5 .....   6 -....   7 --...   8 ---..   9 ----.
    0 -----
    . .-.-.-  , --..--  : ---...  ? ..--..  ' .----.  - -....-  / -..-.   ( -.--.   ) -.--.-
    " .-..-.  = -...-   + .-.-.   @ .--.-.  ; -.-.-.  ! -.-.--  & .-...   $ ...-..-
    [ -...-   _ .-.-.   < .-...   > ...-.-  ] -.--.   \ -...-.- % ...-.   # ........
"""
"""The last row is what keyers take for the prosigns BT, AR, AS, SK, KN, BK, SN and HH."""

# In dot lengths: a dot is 1 and a dash 3, with 1 between them, 3 between characters and 7 between
# words. A character's length includes the gap after it, so a space adds only 4.
_LENGTHS = {" ": 4} | {
    character: 2 * code.count(".") + 4 * code.count("-") + 2
    for character, code in re.findall(r"(\S) ([.-]+)", _CODE)
}
_LONGEST = max(_LENGTHS.values())
_DOT_AT_1_WPM = 60 / 50
"""Seconds. The standard word, PARIS and a space, is 50 dots long."""


def sending_time(text: str, wpm: float) -> float:
    """Seconds that a keyer needs for the text. An unknown character counts as the longest."""
    dots = sum(_LENGTHS.get(character, _LONGEST) for character in text.upper())
    return dots * _DOT_AT_1_WPM / wpm
