"""How a formula was arrived at: its derivations step by step, and the parts that are fitted."""

from collections.abc import Iterator, Mapping
from typing import Any

from bearingrate._kernel.rules.derivation import Derivation, Move
from bearingrate._kernel.rules.derived import result_name
from bearingrate._kernel.rules.formula import Formula, program_for
from bearingrate._kernel.rules.scope import is_statement
from bearingrate._report.document import Block, Heading, Notes, Paragraph


def _derived_step(formula: Formula, derivation: Derivation) -> str | None:
    """The step of the formula that it ends in."""
    name = result_name(derivation)
    return name if name in program_for(formula, derivation.type).lines else None


def provenance(formula: Formula) -> Notes:
    """Which parts are derived, and which fitted."""
    derived: dict[str, list[str]] = {}
    for derivation in formula.derivations:
        if step := _derived_step(formula, derivation):
            case = f" ({derivation.type})" if derivation.type else ""
            derived.setdefault(step, []).append(derivation.id + case)
    return Notes(
        [
            *((step, f"derived in {', '.join(ids)}") for step, ids in derived.items()),
            *((part, f"empirical: {text}") for part, text in formula.empirical.items()),
        ]
    )


def _action(move: Move) -> str:
    if move.substitute:
        return f"substitute {', '.join(move.substitute)}"
    if move.solve:
        return f"solve for {move.solve}"
    if span := move.sum or move.integrate:
        return f"{'sum' if move.sum else 'integrate'} over {span[0]} from {' to '.join(span[1:])}"
    if move.differentiate:
        return f"differentiate by {move.differentiate}"
    if move.limit:
        return f"let {' tend to '.join(move.limit)}"
    changes = (f"{name} from {' to '.join(pair)}" for name, pair in move.units.items())
    return f"convert {', '.join(changes)}" if move.units else "rearrange"


def _steps(formula: Formula, derivation: Derivation) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = [
        {
            "action": _action(move),
            "gives": move.gives,
            "rounded": [move.rounded] if isinstance(move.rounded, str) else [*(move.rounded or ())],
        }
        for move in derivation.steps
    ]
    if found and not found[-1]["gives"] and (name := _derived_step(formula, derivation)):
        step = program_for(formula, derivation.type).lines[name].step
        found[-1]["gives"] = f"{name} = {step.formula}"
    return found


def _meanings(derivation: Derivation) -> dict[str, str]:
    return {n: s if isinstance(s, str) else s.description for n, s in derivation.symbols.items()}


def _lines(
    formula: Formula, derivation: Derivation, explained: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    yield "from", "".join(derivation.premises[:1])
    fixed = (f"{name} = {str(value).lower()}" for name, value in derivation.where.items())
    yield "given", "; ".join((*derivation.premises[1:], *fixed))
    for number, step in enumerate(_steps(formula, derivation), start=1):
        text = step["action"]
        if gives := step["gives"]:
            text += f": {gives}" if is_statement(gives) else f", which is {gives}"
        rounded = f" ({', '.join(step['rounded'])} rounded)" if step["rounded"] else ""
        yield f"step {number}", text + rounded
    names: dict[str, list[str]] = {}
    for name, meaning in _meanings(derivation).items():
        if meaning and explained.get(name) != meaning:
            names.setdefault(meaning, []).append(name)
    yield "symbols", "; ".join(f"{', '.join(each)}: {text}" for text, each in names.items())


def retraced(formula: Formula, shown_under: Mapping[Derivation, str] | None = None) -> list[Block]:
    """Each derivation, but for those `shown_under` another id. A symbol is explained once."""
    found: list[Block] = []
    explained: dict[str, str] = {}
    for derivation in formula.derivations:
        said = f"{derivation.id}: {derivation.title.rstrip('.')}"
        if other := (shown_under or {}).get(derivation):
            found.append(Paragraph(f"{said}. See {other}."))
            continue
        about = "; ".join(filter(None, (derivation.type, derivation.source)))
        lines = [line for line in _lines(formula, derivation, explained) if line[1]]
        found += [Paragraph(f"{said} ({about})." if about else f"{said}."), Notes(lines)]
        explained |= _meanings(derivation)
    return [Heading("Derivations"), *found] if found else []


def derivation_data(formula: Formula) -> dict[str, Any]:
    if formula.confidential:
        return {"derivations": [], "empirical": []}
    derivations = [
        {
            "id": derivation.id,
            "title": derivation.title,
            "source": derivation.source,
            "type": derivation.type,
            "where": [{"symbol": n, "value": v} for n, v in derivation.where.items()],
            "symbols": [{"symbol": n, "meaning": m} for n, m in _meanings(derivation).items()],
            "premises": list(derivation.premises),
            "steps": _steps(formula, derivation),
            "derives": _derived_step(formula, derivation),
        }
        for derivation in formula.derivations
    ]
    empirical = [{"part": part, "fitted_to": text} for part, text in formula.empirical.items()]
    return {"derivations": derivations, "empirical": empirical}
