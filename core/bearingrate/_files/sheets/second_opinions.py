"""What the numbers say of a --map, and of a sheet in which no header names the rating."""

from bearingrate._kernel.quantities.messages import as_doubt

from .designations import is_coded
from .evidence import KNOWN, middle, unit_of
from .fitting import ColumnFit, Loads, diameters
from .proposals import IN_PART, Proposal, fields_in_part, is_of_kind
from .questions import MappingQuestion
from .reading import UNMAPPED, SheetMapping, label_in_commands, map_option
from .table import SheetColumn
from .vocabulary import meaning, symbol_of

_CLEARLY = 3  # of merit


def judge_maps(reading: SheetMapping, pair: ColumnFit, fit: ColumnFit, loads: Loads) -> None:
    """Warn of a --map that the numbers contradict, and name the column that fits better."""
    for field in (f for f in (*pair.chosen, *fit.chosen) if f in reading.given):
        told = reading.sources[field].column
        rivals = [each for each in reading.by_header.get(field, ()) if each.column is not told]
        if field in pair.chosen:
            better = _better_diameter(reading, pair, field, rivals)
            is_sound = better is None
        else:
            rest = {f: each for f, each in fit.chosen.items() if f != field}
            own = Proposal(reading.sources[field].as_told, IN_PART, may_be_a_size=True)
            trials = (own, own._replace(column=told))
            is_sound = not loads.has_sizes or all(loads.judged({**rest, field: t}) for t in trials)
            better = next((p.column for p in rivals if loads.judged({**rest, field: p})), None)
        if not is_sound:
            said = f"{told.label} does not fit as the {field}, and is read so as told"
            mend = f"{better.label} fits: {map_option(field, better)}" if better else "check it"
            reading.remarks.append(as_doubt(f"{said}; {mend}"))


def _better_diameter(
    reading: SheetMapping, pair: ColumnFit, field: str, rivals: list[Proposal]
) -> SheetColumn | None:
    names = [reading.sources["id"].column] if "id" in reading.sources else []

    def merit(column: SheetColumn) -> float:
        columns = {f: each.column for f, each in pair.chosen.items()} | {field: column}
        proposed = {f: [Proposal(each, 0)] for f, each in columns.items()}
        return diameters(proposed, names, reading.evidence)[0].merit

    enough = merit(pair.chosen[field].column) + _CLEARLY
    return next((each.column for each in rivals if merit(each.column) > enough), None)


def ask_if_swapped(reading: SheetMapping, pair: ColumnFit) -> bool:
    """Whether most bores exceed their outside diameters, so that no rating can be judged."""
    bore, outside, evidence = pair.column("bore"), pair.column("outside_diameter"), reading.evidence
    sizes = [evidence.measured(column, "mm", "mm") for column in (bore, outside)]
    if bore is None or outside is None or not middle(sizes[0] / sizes[1]) > 1 or evidence.size < 2:
        return False
    swapped = {"bore": outside, "outside_diameter": bore}
    options = " ".join(map_option(field, column) for field, column in swapped.items())
    said = f"{bore.label} is above {outside.label} in most rows, and a bore cannot be"
    if is_coded(reading.texts("id") or [""] * evidence.size, sizes[1]):
        answer = {"map": {field: label_in_commands(column) for field, column in swapped.items()}}
        reading.questions = [MappingQuestion(f"{said}; add {options}", answer)]
    else:
        reading.questions = [
            MappingQuestion(f"{said}; check that each header stands over its column")
        ]
    return True


def look_for_a_rating(reading: SheetMapping, fit: ColumnFit, loads: Loads) -> None:
    """With no header to go by, a column that fits well is named, and is not taken."""
    if "rating" in reading.sources or "rating" in reading.given:
        return
    # Some catalogues head the rating in kgf with Pu.
    named_pu = [c for c in reading.table.columns if symbol_of(c.name).casefold() == "pu"]
    unnamed = [c for c in reading.free if not (meaning(c.name) or fields_in_part(c.name))]
    trials = (
        loads.judged({**fit.chosen, "rating": Proposal(column, IN_PART + 1, may_be_a_size=True)})
        for column in (*unnamed, *named_pu)
        if not unit_of(column) or is_of_kind(unit_of(column), "rating")
    )
    fits = [each for each in trials if each and each.misfit < KNOWN["rating"]["like_a_size"]]
    mend = "if there is one, add --map rating=COLUMN"
    if fits:
        best = max(fits, key=lambda each: each.merit)
        column = best.chosen["rating"].column
        option = map_option("rating", column, "" if unit_of(column) else best.units[0])
        mend = f"if {column.label} is one, as its numbers allow, add {option}"
    if doubted := [
        each.column for each in reading.by_header.get("rating", ()) if each.doubt < IN_PART
    ]:
        option = map_option("rating", doubted[0], reading.load_unit or "UNIT")
        mend = f"{doubted[0].label} looks like a size; if it is the rating, add {option}"
    is_only_load = len(reading.by_header.keys() & {"rating", "static_rating"}) == 0
    if named_pu and is_only_load and (not loads.has_sizes or (fits and column in named_pu)):
        text = f"no rating is found, and Pu may hold it; {mend}, or else --map rating={UNMAPPED}"
        reading.questions.append(MappingQuestion(text))
    else:
        reading.remarks.append(as_doubt(f"no rating is found; {mend}"))
