"""What the result of every command has."""

from typing import ClassVar

from attrs import field, frozen

from bearingrate._kernel.model.notebook import Displayed


@frozen
class Outcome(Displayed):
    """`warnings` are about the inputs: what was guessed, passed over or not used."""

    _view: ClassVar[str]
    """The name of the module that shows this kind of result. It is imported when it is needed."""

    warnings: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
