"""Read spreadsheets (CSV, JSON and workbooks) into the same model as TOML files.

Follow one catalogue, skf.csv, which is read with `--type deep-groove-ball --basis iso`:

    Deep groove ball bearings
    Designation;d;D;B;C;C0
    ;mm;mm;mm;kN;kN
    6205;25;52;15;14,8;7,8
    6305;;62;17;23,4;11,6

The path and the options arrive as an `options.Sheet`. `catalogue.read_catalogue` runs the rest.

From bytes to a table:

1. `grid` reads the bytes, guesses the encoding and the delimiter ";", and returns rows of
   `cells`. `csv_rows` splits this file, within `size_limits`. A JSON file would go to `json_rows`.
   A workbook would go to `workbook`, which measures it with `extents` and adds what `marks`,
   the `marks_*` modules and `number_formats` find.
2. `table` takes row 2 as the header, because `vocabulary` knows the most names in it. `headers`
   adds the units from row 3. The result is a `SheetTable` with six columns and two rows.

From a table to the column of each field:

3. `mapping` starts a `SheetMapping`, the record of the choices, and applies any --map.
4. `proposals` lists what each header may mean. C is usually the rating, but is sometimes a width.
   Each proposal has a *penalty*: a number that is lower for a surer match.
5. `fitting` scores each combination of proposals against the numbers. `evidence` gives it a sample
   of the rows and the rating that is usual for a size. `designations` says that 6205 has a bore
   of 25 mm, which confirms d.
6. `column_choice` drives steps 3 to 7, and takes the best fits: C is the rating.
7. `unstated_units` and `spanning_units` settle the units that a header lacks. `cross_checks` and
   `rival_columns` look for signs of a wrong choice. None has anything to report here.
8. What only the user can settle becomes a *question*, which is an error that names an option.
   Without --type, `type_questions` would ask for it. `questions` would then try the likeliest
   answers, and suggest a whole command.

From columns to bearings:

9. `catalogue_rows` drops titles and footnotes, and gives 6305 the bore that stands above it.
10. `catalogue_cells` reads each cell as its field's value, so "14,8" becomes 14.8 kN.
11. `catalogue` applies --type, --basis and --fill, checks each row, and builds a `Spec` of two
    bearings. `reading_report` words what was read, and any bad rows.

Duty cycles and test lives have fixed column names, so they leave this path after step 2.
`columns` reads them, and `bulk` makes that quick for a long file.

More words:

- A field's *source* is the column that is chosen for it. A *spare* is a further column for the same
  field, which fills the rows where the source is empty. For example, the width may be under B for
  ball bearings and under T for tapered roller bearings.
- A *mapped* field is one whose column the user named with --map.
- An *extra* column is kept under its header in each bearing's `extra`, usually as it fits no field.
- A *remark* is a text that becomes a warning. `as_doubt` and `warn_of_doubt` mark a warning as one
  about something that can change a number.
- A field's *band* is the range that its values usually lie in. `evidence.toml` has the bands.
- A *fit* is one choice of columns for some fields, with a score of how well their numbers suit.
- To *ask*, as in a function named `ask_if_...`, is to add a question to the mapping.
- A *share* is a fraction, from 0 to 1.
"""
