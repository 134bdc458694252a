"""What a run has set up before it rates any bearing: methods, rules, base and unit."""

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
    """What a job needs to rate bearings: the methods and rules, settings, base and unit."""

    methods: tuple[Method, ...]
    terms: BaseTerms
    unit: str
    settings: Settings = field(factory=dict)
    rules: RuleSet = field(factory=RuleSet)
    extras: Mapping[str, Extra] = field(factory=dict)

    def run(self, method: Method, batch: Batch) -> MethodRun:
        return MethodRun(method, batch, self.terms, self.settings.get(method.id, {}), self.unit)
