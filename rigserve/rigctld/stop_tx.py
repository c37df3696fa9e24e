"""What a client may still say on the rigctld port when the server is full."""

import re

STOP_TX = re.compile(rb"(?:(?:[+;|,]?(?:\\stop_tx|\\password \S+|\\set_ptt 0|T 0|[qQ]))?[ \r]*\n)+")
"""Whole lines, each of which logs in, unkeys or leaves."""
