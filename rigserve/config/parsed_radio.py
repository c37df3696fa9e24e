"""The input of each step that configures a radio."""

from .raw import Diagnostics, FieldValues, RawRadioConfig, Section
from .schema import RadioChoices, RadioConfig


class ParsedRadio:
    """One radio's options, each parsed by itself, and the means to report what is wrong."""

    def __init__(self, raw: RawRadioConfig, diagnostics: Diagnostics) -> None:
        self.raw = raw
        self.diagnostics = diagnostics
        self.from_file = raw.main.place is not None
        self.follows_radioinfo = "follow_radioinfo" in raw.main.texts
        main, conf = raw.main.read(diagnostics), raw.conf.read(diagnostics)
        if main.get("ptt_type") == "NONE" and not self.from_file:
            del main["ptt_type"]  # to rigctld, -P NONE means the model's default PTT
        if self.follows_radioinfo:
            main.pop("simulate", None)  # there is no radio to simulate
        self.fields = FieldValues()
        self.fields.add(raw.conf.options, conf)
        self.fields.add(raw.main.options, main)  # last, so that a flag wins over its -C key
        self.choices = RadioChoices(**self.fields.of(RadioChoices))
        self.simulate: bool = self.fields.of(RadioConfig).get("simulate", False)
        self.by_hamlib = False
        """Known once the model is."""

    def mistake(self, key: str, text: object, section: Section | None = None) -> None:
        self.diagnostics.mistakes.append(f"{(section or self.raw.main).label(key)}: {text}")

    def warn(self, key: str, text: str, section: Section | None = None) -> None:
        self.diagnostics.warnings.append(f"{(section or self.raw.main).label(key)}: {text}")
