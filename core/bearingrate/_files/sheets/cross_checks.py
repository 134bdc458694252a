"""Check the choice of columns against the numbers once more, and tell the user what looks wrong.

`column_choice` calls these checks. They find a --map that does not fit, diameters that are swapped,
and a column that may be the rating although no header says so.
"""

from bearingrate._kernel.quantities.messages import as_doubt

from .designations import matches_bore_codes
from .evidence import BEARING_FACTS, finite_median, unit_of
from .fitting import ColumnFit, LoadFitter, fit_diameters
from .mapping import UNMAPPED, SheetMapping, label_in_commands, map_option
from .proposals import PARTIAL_MATCH_PENALTY, Proposal, fields_in_part, is_of_kind
from .questions import MappingQuestion
from .table import SheetColumn
from .vocabulary import meaning, symbol_of

_CLEAR_LEAD = 3  # a column whose score is higher by this much is clearly better


def check_mapped_columns(
    mapping: SheetMapping, diameter_fit: ColumnFit, fit: ColumnFit, fitter: LoadFitter
) -> None:
    """Warn of a --map that the numbers contradict, and name the column that fits better."""
    for field in (*diameter_fit.chosen, *fit.chosen):
        if field not in mapping.mapped_fields:
            continue
        mapped = mapping.sources[field].column
        rivals = [
            proposal
            for proposal in mapping.by_header.get(field, ())
            if proposal.column is not mapped
        ]
        if field in diameter_fit.chosen:
            better = _better_diameter(mapping, diameter_fit, field, rivals)
            is_plausible = better is None
        else:
            is_plausible = _load_is_plausible(mapping, fit, fitter, field)
            better = _first_that_fits(fit, fitter, field, rivals)
        if not is_plausible:
            text = f"{mapped.label} does not fit as the {field}, and is read so as told"
            fix = f"{better.label} fits: {map_option(field, better)}" if better else "check it"
            mapping.remarks.append(as_doubt(f"{text}; {fix}"))


def _with_choice(fit: ColumnFit, field: str, proposal: Proposal) -> dict[str, Proposal]:
    """Return the columns of a fit, with another proposal for one field."""
    others = {name: chosen for name, chosen in fit.chosen.items() if name != field}
    return {**others, field: proposal}


def _load_is_plausible(
    mapping: SheetMapping, fit: ColumnFit, fitter: LoadFitter, field: str
) -> bool:
    """Return whether a mapped width or rating would pass even if its header only partly matched.

    It must pass both in the unit that --map gives and in the unit of its header. Always True if
    no row has both diameters, as there is then nothing to judge by.
    """
    if not fitter.has_sizes:
        return True
    source = mapping.sources[field]
    for column in (source.column_with_unit, source.column):
        partial_match = Proposal(column, PARTIAL_MATCH_PENALTY, may_be_a_size=True)
        if not fitter.evaluate(_with_choice(fit, field, partial_match)):
            return False
    return True


def _first_that_fits(
    fit: ColumnFit, fitter: LoadFitter, field: str, rivals: list[Proposal]
) -> SheetColumn | None:
    """Return the first rival column that the numbers allow as a width or rating, if any."""
    for rival in rivals:
        if fitter.evaluate(_with_choice(fit, field, rival)):
            return rival.column
    return None


def _better_diameter(
    mapping: SheetMapping, diameter_fit: ColumnFit, field: str, rivals: list[Proposal]
) -> SheetColumn | None:
    """Return a rival column that fits a diameter clearly better than the mapped one, if any."""
    id_columns = [mapping.sources["id"].column] if "id" in mapping.sources else []

    def score_with(column: SheetColumn) -> float:
        """Return the score of the diameters with this column as the field."""
        columns = {name: proposal.column for name, proposal in diameter_fit.chosen.items()}
        columns[field] = column
        proposed = {name: [Proposal(chosen, penalty=0)] for name, chosen in columns.items()}
        return fit_diameters(proposed, id_columns, mapping.evidence)[0].score

    enough = score_with(diameter_fit.chosen[field].column) + _CLEAR_LEAD
    return next((rival.column for rival in rivals if score_with(rival.column) > enough), None)


def ask_if_swapped(mapping: SheetMapping, diameter_fit: ColumnFit) -> bool:
    """Ask about the diameters if most bores are the larger, and return whether it asked.

    No rating can be judged then, so this question replaces all the others.
    """
    evidence = mapping.evidence
    bore, outside = diameter_fit.column("bore"), diameter_fit.column("outside_diameter")
    if bore is None or outside is None or evidence.size < 2:
        return False
    bore_sizes = evidence.numbers_in(bore, "mm", "mm")
    outside_sizes = evidence.numbers_in(outside, "mm", "mm")
    if not finite_median(bore_sizes / outside_sizes) > 1:
        return False
    swapped = {"bore": outside, "outside_diameter": bore}
    options = " ".join(map_option(field, column) for field, column in swapped.items())
    text = f"{bore.label} is above {outside.label} in most rows, and a bore cannot be"
    if matches_bore_codes(mapping.texts("id") or [""] * evidence.size, outside_sizes):
        answer = {"map": {field: label_in_commands(column) for field, column in swapped.items()}}
        mapping.questions = [MappingQuestion(f"{text}; add {options}", answer)]
    else:
        mapping.questions = [
            MappingQuestion(f"{text}; check that each header stands over its column")
        ]
    return True


def look_for_a_rating(mapping: SheetMapping, fit: ColumnFit, fitter: LoadFitter) -> None:
    """If no rating was found, say so, and name a column whose numbers could be ratings.

    That column is only suggested, and is not taken. This adds a remark, or a question if a column
    headed Pu may be the rating. It does nothing after --map rating=none.
    """
    if "rating" in mapping.sources or "rating" in mapping.mapped_fields:
        return
    # Some catalogues head the rating in kgf with Pu.
    named_pu = [
        other for other in mapping.table.columns if symbol_of(other.name).casefold() == "pu"
    ]
    unnamed = [
        other
        for other in mapping.free_columns
        if not (meaning(other.name) or fields_in_part(other.name))
    ]
    trials = (
        fitter.evaluate(
            {
                **fit.chosen,
                "rating": Proposal(column, PARTIAL_MATCH_PENALTY + 1, may_be_a_size=True),
            }
        )
        for column in (*unnamed, *named_pu)
        if not unit_of(column) or is_of_kind(unit_of(column), "rating")
    )
    fits = [
        trial for trial in trials if trial and trial.misfit < BEARING_FACTS["rating"]["like_a_size"]
    ]
    fix = "if there is one, add --map rating=COLUMN"
    if fits:
        best = max(fits, key=lambda trial: trial.score)
        column = best.chosen["rating"].column
        option = map_option("rating", column, "" if unit_of(column) else best.units[0])
        fix = f"if {column.label} is one, as its numbers allow, add {option}"
    proposals = mapping.by_header.get("rating", ())
    rejected = [
        proposal.column for proposal in proposals if proposal.penalty < PARTIAL_MATCH_PENALTY
    ]
    if rejected:
        option = map_option("rating", rejected[0], mapping.load_unit or "UNIT")
        fix = f"{rejected[0].label} looks like a size; if it is the rating, add {option}"
    no_header_names_a_rating = len(mapping.by_header.keys() & {"rating", "static_rating"}) == 0
    pu_may_fit = not fitter.has_sizes or (fits and column in named_pu)
    if named_pu and no_header_names_a_rating and pu_may_fit:
        text = f"no rating is found, and Pu may hold it; {fix}, or else --map rating={UNMAPPED}"
        mapping.questions.append(MappingQuestion(text))
    else:
        mapping.remarks.append(as_doubt(f"no rating is found; {fix}"))
