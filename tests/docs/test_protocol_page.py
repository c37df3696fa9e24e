"""The command reference follows the command table."""

from rigserve.rigctld.command import Trait, VfoWord
from rigserve.rigctld.table import SECTIONS
from tests.support.generated import assert_current, table

HEADINGS = ["Short", "Long", "Arguments", "Gives", "Notes", "What it does"]
VFO_NOTES = {VfoWord.USED: "V", VfoWord.IGNORED: "v", VfoWord.OPTIONAL: "(v)"}
TRAIT_NOTES = {Trait.CONTROLS: "C", Trait.REPORTS: "R", Trait.OPEN: "O"}


def usage(argument):
    name = argument.name + ("…" if argument.rest else "")
    return name if argument.default is None else f"[{name}]"


def row(command):
    short = command.short
    notes = [
        VFO_NOTES.get(command.vfo),
        *(note for trait, note in TRAIT_NOTES.items() if trait in command.traits),
        command.choices and "?",
    ]
    return [
        (short and f"`{short}`") if short.isascii() else f"{ord(short):#x}",
        command.name and f"`\\{command.name}`",
        ", ".join(map(usage, command.arguments)),
        "" if command.labels is None else ", ".join(command.labels) or "no label",
        " ".join(filter(None, notes)),
        command.summary,
    ]


def test_the_command_reference_is_current():
    sections = (
        f"\n### {title}\n\n{table(HEADINGS, map(row, commands))}"
        for title, commands in SECTIONS.items()
    )
    assert_current("protocol.md", "commands", "".join(sections) + "\n")
