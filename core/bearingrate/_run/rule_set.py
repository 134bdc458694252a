"""The rules of a run, and which of them acts on each type of bearing.

A life is calculated by several rules, and each has a *place* in that calculation: the equivalent
load, one of the factors, the life formula, or one of the limits (see `place_of`). Plugins name a
default rule for each place. A rule that the user applies replaces the default of its place.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

from attrs import field, frozen

from bearingrate._kernel.quantities.errors import Faults
from bearingrate._kernel.rules.rule import Rule, place_of


@frozen
class RuleSet:
    """The applied and the default rules of a run.

    No two applied rules may have the same place, and no two default rules.
    """

    # The rules that the user asks for. Each replaces a default, for the types that it covers.
    applied: tuple[Rule, ...] = ()
    defaults: tuple[Rule, ...] = ()
    # The path of each applied rule that was named by its file, by the rule's id.
    files: Mapping[str, str] = field(factory=dict, hash=False)
    # The life rule that --model chose. If there is one, it is the only life rule.
    model: Rule | None = None
    # The life rules that are not run, and that a flag may suggest.
    other_models: tuple[Rule, ...] = ()

    def __attrs_post_init__(self) -> None:
        _require_one_for_each_place(self.applied)
        _require_one_for_each_place(self.defaults)

    def with_model(self, model: Rule) -> "RuleSet":
        """Return these rules with `model` as the only life rule.

        No other life rule is used for the types of bearing that the model does not cover.
        """
        applied = [rule for rule in self.applied if rule.kind != "life"]
        defaults = [rule for rule in self.defaults if rule.kind != "life"]
        return RuleSet(
            applied=(*applied, model),
            defaults=tuple(defaults),
            files=self.files,
            model=model,
            other_models=self.other_models,
        )

    def for_type(
        self, bearing_type: str, acts: Callable[[Rule], bool] | None = None
    ) -> dict[str, Rule]:
        """Return the rule in each place, for one type of bearing.

        A rule for which `acts` returns False is skipped, so the default keeps its place.
        """
        rule_by_place = {}
        for rule in (*self.defaults, *self.applied):
            if (acts is None or acts(rule)) and bearing_type in rule.types:
                rule_by_place[place_of(rule)] = rule
        return rule_by_place


def _require_one_for_each_place(rules: Sequence[Rule]) -> None:
    """Raise `InputError` if two rules have the same place for any type of bearing."""
    faults = Faults()
    for first, second in combinations(rules, 2):
        if place_of(first) != place_of(second):
            continue
        shared_types = [name for name in first.types if name in second.types]
        if shared_types:
            faults.add(
                f"{first.id} and {second.id} both take the place of the {place_of(first)} "
                f"for a {shared_types[0]} bearing; apply only one"
            )
    faults.raise_any()
