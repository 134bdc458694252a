"""Shows how a formula was arrived at: its derivations step by step, and the parts that are fitted.

`explain` and the method reference use it. It only shows what is declared; `check` verifies it.
A `Move` is one derivation step.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from bearingrate._kernel.rules.derivation import Derivation, Move
from bearingrate._kernel.rules.derived import result_name
from bearingrate._kernel.rules.formula import Formula, program_for
from bearingrate._kernel.rules.scope import is_statement
from bearingrate._report.document import Block, Heading, Notes, Paragraph


def _derived_step(formula: Formula, derivation: Derivation) -> str | None:
    """Return the name of the formula step that a derivation ends in, if it ends in one."""
    name = result_name(derivation)
    return name if name in program_for(formula, derivation.type).lines else None


def provenance(formula: Formula) -> Notes:
    """Return notes on which parts of a formula are derived, and which are fitted to tests."""
    ids_by_step: dict[str, list[str]] = {}
    for derivation in formula.derivations:
        if step := _derived_step(formula, derivation):
            case = f" ({derivation.type})" if derivation.type else ""
            ids_by_step.setdefault(step, []).append(derivation.id + case)
    derived = [(step, f"derived in {', '.join(ids)}") for step, ids in ids_by_step.items()]
    fitted = [(part, f"empirical: {text}") for part, text in formula.empirical.items()]
    return Notes(derived + fitted)


def _action_text(move: Move) -> str:
    """Return what a derivation step does, in words."""
    if move.substitute:
        return f"substitute {', '.join(move.substitute)}"
    if move.solve:
        return f"solve for {move.solve}"
    if span := move.sum or move.integrate:
        verb = "sum" if move.sum else "integrate"
        variable, *bounds = span
        return f"{verb} over {variable} from {' to '.join(bounds)}"
    if move.differentiate:
        return f"differentiate by {move.differentiate}"
    if move.limit:
        return f"let {' tend to '.join(move.limit)}"
    changes = (f"{name} from {' to '.join(pair)}" for name, pair in move.units.items())
    return f"convert {', '.join(changes)}" if move.units else "rearrange"


def _steps_data(formula: Formula, derivation: Derivation) -> list[dict[str, Any]]:
    """Return each derivation step as data.

    If the last one does not state what it gives, it gives the formula step that is derived.
    """
    steps: list[dict[str, Any]] = []
    for move in derivation.steps:
        rounded = [move.rounded] if isinstance(move.rounded, str) else list(move.rounded or ())
        steps.append({"action": _action_text(move), "gives": move.gives, "rounded": rounded})
    if steps and not steps[-1]["gives"]:
        name = _derived_step(formula, derivation)
        if name:
            formula_step = program_for(formula, derivation.type).lines[name].step
            steps[-1]["gives"] = f"{name} = {formula_step.formula}"
    return steps


def _symbol_meanings(derivation: Derivation) -> dict[str, str]:
    return {
        name: symbol if isinstance(symbol, str) else symbol.description
        for name, symbol in derivation.symbols.items()
    }


def _labelled_lines(
    formula: Formula, derivation: Derivation, explained: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    """Yield a derivation's premises, its steps, and its symbols that are not `explained` yet."""
    yield "from", derivation.premises[0] if derivation.premises else ""
    fixed = (f"{name} = {str(value).lower()}" for name, value in derivation.where.items())
    yield "given", "; ".join((*derivation.premises[1:], *fixed))
    for number, step in enumerate(_steps_data(formula, derivation), start=1):
        text = step["action"]
        if gives := step["gives"]:
            text += f": {gives}" if is_statement(gives) else f", which is {gives}"
        rounded = f" ({', '.join(step['rounded'])} rounded)" if step["rounded"] else ""
        yield f"step {number}", text + rounded
    names_by_meaning: dict[str, list[str]] = {}
    for name, meaning in _symbol_meanings(derivation).items():
        if meaning and explained.get(name) != meaning:
            names_by_meaning.setdefault(meaning, []).append(name)
    legend = (f"{', '.join(names)}: {meaning}" for meaning, names in names_by_meaning.items())
    yield "symbols", "; ".join(legend)


def derivation_blocks(
    formula: Formula, shown_under: Mapping[Derivation, str] | None = None
) -> list[Block]:
    """Return the section that shows each derivation. A symbol is explained only once.

    `shown_under` has the derivations that are shown elsewhere, each with the id of the formula
    that shows it. They get only a reference to that formula.
    """
    blocks: list[Block] = []
    explained: dict[str, str] = {}
    for derivation in formula.derivations:
        title = f"{derivation.id}: {derivation.title.rstrip('.')}"
        if other_id := (shown_under or {}).get(derivation):
            blocks.append(Paragraph(f"{title}. See {other_id}."))
            continue
        about = "; ".join(filter(None, (derivation.type, derivation.source)))
        blocks.append(Paragraph(f"{title} ({about})." if about else f"{title}."))
        lines = _labelled_lines(formula, derivation, explained)
        blocks.append(Notes([(label, text) for label, text in lines if text]))
        explained |= _symbol_meanings(derivation)
    return [Heading("Derivations"), *blocks] if blocks else []


def derivation_data(formula: Formula) -> dict[str, Any]:
    """Return the derivations and the fitted parts as data. A confidential formula shows none."""
    if formula.confidential:
        return {"derivations": [], "empirical": []}
    derivations = [
        {
            "id": derivation.id,
            "title": derivation.title,
            "source": derivation.source,
            "type": derivation.type,
            "where": [{"symbol": name, "value": value} for name, value in derivation.where.items()],
            "symbols": [
                {"symbol": name, "meaning": meaning}
                for name, meaning in _symbol_meanings(derivation).items()
            ],
            "premises": list(derivation.premises),
            "steps": _steps_data(formula, derivation),
            "derives": _derived_step(formula, derivation),
        }
        for derivation in formula.derivations
    ]
    empirical = [{"part": part, "fitted_to": text} for part, text in formula.empirical.items()]
    return {"derivations": derivations, "empirical": empirical}
