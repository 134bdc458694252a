"""What the result of every command has."""

from attrs import field, frozen

from .._model.notebook import Displayed


@frozen
class Outcome(Displayed):
    """`warnings` are about the inputs: what was guessed, passed over or not used."""

    warnings: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
