"""What a run has set up before it rates any bearing: methods, rules, base and unit.

`options.read_setup` makes a `Setup` from the caller's arguments. Each feature's calculation
takes one.
"""

from collections.abc import Mapping

from attrs import field, frozen

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.conversion import BaseTerms
from bearingrate._kernel.engine.rating import MethodRun
from bearingrate._kernel.model.bearing import Extra
from bearingrate._kernel.rules.method import Method

from .limits import Settings
from .rule_set import RuleSet


@frozen
class Setup:
    """Everything that a calculation needs to rate bearings, apart from the bearings."""

    methods: tuple[Method, ...]
    # The common base, and how a rating is converted to it.
    terms: BaseTerms
    # The unit in which forces are shown.
    unit: str
    # The values that --set gives to parameters.
    settings: Settings = field(factory=dict)
    rules: RuleSet = field(factory=RuleSet)
    # The values that `--set extra.NAME=V` gives to every bearing, by NAME.
    extras: Mapping[str, Extra] = field(factory=dict)

    def run(self, method: Method, batch: Batch) -> MethodRun:
        """Return the ratings that one method gives to a batch of bearings."""
        return MethodRun(method, batch, self.terms, self.settings.get(method.id, {}), self.unit)
