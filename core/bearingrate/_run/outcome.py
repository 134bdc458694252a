"""The base class of every command's result. `warnings.py` fills in its warnings."""

from typing import ClassVar

from attrs import field, frozen

from bearingrate._kernel.model.notebook import Displayed


@frozen
class Outcome(Displayed):
    """The result of a command.

    Its `warnings` are about the inputs: what was guessed, skipped or not used.
    """

    _view: ClassVar[str]
    """The name of the module that shows this kind of result. It is imported when it is needed."""

    warnings: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
