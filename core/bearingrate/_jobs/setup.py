"""What a run has set up before it rates any bearing: methods, rules, base and unit."""

from collections.abc import Mapping

from attrs import field, frozen

from .._engine.batch import Batch
from .._engine.conversion import Terms
from .._engine.rating import MethodRun
from .._model.bearing import Extra
from .._rules.method import Method
from .limits import Settings
from .rule_set import RuleSet


@frozen
class Setup:
    """What a job needs to rate bearings: the methods and rules, settings, base and unit."""

    methods: tuple[Method, ...]
    terms: Terms
    unit: str
    settings: Settings = field(factory=dict)
    rules: RuleSet = field(factory=RuleSet)
    extras: Mapping[str, Extra] = field(factory=dict)

    def run(self, method: Method, batch: Batch) -> MethodRun:
        return MethodRun(method, batch, self.terms, self.settings.get(method.id, {}), self.unit)
