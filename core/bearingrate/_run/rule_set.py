"""Which rule stands in each place of a bearing's life."""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

from attrs import field, frozen

from bearingrate._kernel.quantities.errors import Faults
from bearingrate._kernel.rules.rule import Rule, place_of


@frozen
class RuleSet:
    """An `applied` rule takes the place of one of the `defaults`, for the types that it covers.

    `files` has the path of each rule that was named by its file. A `model` is the only life rule.
    `other_models` are the life rules that a flag may suggest.
    """

    applied: tuple[Rule, ...] = ()
    defaults: tuple[Rule, ...] = ()
    files: Mapping[str, str] = field(factory=dict, hash=False)
    model: Rule | None = None
    other_models: tuple[Rule, ...] = ()

    def __attrs_post_init__(self) -> None:
        _require_one_for_each_place(self.applied)
        _require_one_for_each_place(self.defaults)

    def with_model(self, model: Rule) -> "RuleSet":
        """No other life rule stands in for the types that the model does not cover."""
        applied, defaults = (
            tuple(rule for rule in rules if rule.kind != "life")
            for rules in (self.applied, self.defaults)
        )
        return RuleSet((*applied, model), defaults, self.files, model, self.other_models)

    def for_type(
        self, bearing_type: str, acts: Callable[[Rule], bool] | None = None
    ) -> dict[str, Rule]:
        """The rules by their places. One that does not act leaves its place to the default."""
        rules = filter(acts, (*self.defaults, *self.applied))
        return {place_of(rule): rule for rule in rules if bearing_type in rule.types}


def _require_one_for_each_place(rules: Sequence[Rule]) -> None:
    faults = Faults()
    for one, other in combinations(rules, 2):
        if place_of(one) != place_of(other):
            continue
        if shared := [name for name in one.types if name in other.types]:
            faults.add(
                f"{one.id} and {other.id} both take the place of the {place_of(one)} "
                f"for a {shared[0]} bearing; apply only one"
            )
    faults.raise_any()
