"""The ways in which a step is cut short."""


class Gap(Exception):
    """The bench was disturbed. The run goes on, as the step's own rule says."""


class Skip(Exception):
    """A person skipped the step."""


class SkipTest(Skip):
    """A person skipped the rest of the test."""


class Stop(Exception):
    """The run ends here."""


class Interrupted(Stop):
    """It can be resumed; if it `needs_person`, only by one."""

    def __init__(self, reason: str, needs_person: bool = False) -> None:
        super().__init__(reason)
        self.needs_person = needs_person


class Aborted(Stop):
    """It cannot be resumed."""
