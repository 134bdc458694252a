"""The calculations behind `life` and `select`. They read and write no file.

`_sizing/api` calls them, and `_sizing/views` shows their results. One life goes this way:

1. `application` holds what the user describes: loads, speed, duty cycle, shaft and oil.
2. `duty` and `motion` turn that into columns, with a value for each duty step (one row of the duty
   cycle). If there is a shaft, `shaft` works out the loads on each support.
3. `prepared` keeps all this in a `Calculation`, which is ready for any bearings.
4. For a batch of bearings (some bearings of one type), `conditions` picks the rules that apply, and
   `raters` supplies the rating: the catalogue's, or a method's.
5. `chain` evaluates those rules in order, from the loads to the life. It works on one block of
   bearings and duty steps at a time.
6. Three collectors read each block. `totals` sums the damage over the duty steps. `wording` writes
   the flags and assumptions. `account` finds the inputs that a result leaves out, with the help of
   `sources`.
7. `life` puts what they collected into a `Life` for each bearing. `life_units` converts its
   revolutions to hours, years or a distance.
8. If the user asks for a certain life, `goal` finds the rating, the load and the reliability that
   give it. It runs the chain again and again, led by `search`.
9. `report` gathers the lives into a `LifeReport`, with the life of a whole shaft from `system`.
   `models` merges the reports of several life rules.

The *basic* life, L10, comes from the rating and the load alone. The *modified* life is L10 times
the factors for lubrication, material and the like, and times *a1*, the factor for a reliability
other than 90 %. The *goal* is the life that the user asks for with --life.

Other results come from the same chain:

- `select`: `ranking` orders a catalogue, `candidates` describes the bearings that are shown, and
  `selection` is the result. `pair_search` and `pairing` choose two bearings for a shaft.
- `life_columns`: `columns` gives arrays for many load cases.
- A life over a range of one input: `sweep`.
- The worked calculation of a life: `working`, and `pictures` for its plots.

The other modules each serve one special case: `distribution` (the load on each ball or roller),
`estimate` (estimated internal geometry), `life_law` (a life rule's own exponent), `oscillation`,
and `missing` (results that cannot be found). `life_formulas` and `shaft_formulas` declare the
formulas that nobody disputes, and `worksheet` records the runs of the shaft's formulas.
"""
