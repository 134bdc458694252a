"""Evaluate rules for many bearings at once, and put their ratings on a common base.

The package `rules` comes before: it turns a declared rule into a `Program`, whose steps and limits
are sympy expressions. The features (`compare`, `life`, `audit` and the others) come after: they
choose what to evaluate, and show the results.

Words that are used throughout:

- A *row* is one case to calculate, usually one bearing. (Only fields such as `rows` mean rows of
  balls or rollers.)
- A *column* is a numpy array with a value for each row. NaN means that the value is unknown. A
  *mask* is a column of true and false.
- A *step* is one named formula of a rule. A *limit* is a condition under which the rule is valid.
  A row is inside a limit, or outside it, or the *verdict* is unknown because an input is missing.
- A *confidential* rule must not show its formula, its symbols or its constants in any message.
- A program's *line* is one compiled step. The *needs* of a line or a limit are the names of all the
  symbols that it depends on.
- A step may take arguments, as the load on element `j` does. Its *slots* are the other symbols
  that it reads, which are passed after those arguments.
- `array[()]` turns an array with no axes into a plain numpy number, and leaves any other as it is.
- A *trace* is one evaluation of a program. It keeps the column of each symbol.
- A *batch* is a group of bearings of one type, held as a column for each field.
- A *set* is a pair or a tandem of bearings that are mounted together, and are rated as one.
- A *flag* tells the user that a row is outside a limit, or that the limit could not be checked.
- A rating's *basis* is the life that it is for, such as 1e6 rev L10. The *base* is the common
  basis to which all ratings are converted, so that they can be compared.

Read the modules in this order. Those marked * follow one rating from its formula to its result, and
the others can wait.

- Evaluating a formula
   1. `column` *      the types of columns and masks
   2. `numeric` *     the value of one expression or condition
   3. `iteration`     the equations to solve and the sums inside an expression
   4. `trace` *       the values of a whole program, each computed when it is first needed
- Describing what happened
   5. `flags` *       the flags of a row
   6. `readings`      the figures in a flag's message
   7. `assumptions`   the defaults, settings and remarks that a result rests on
   8. `dependence`    the inputs that a value depends on
   9. `evaluation`    a formula evaluated on typed values, with no bearing
- Getting the inputs from bearings
  10. `batch` *       bearings as columns
  11. `sets`          pairs and tandem sets, treated as one bearing
  12. `claims`        the makers' ratings as a column
- Rating bearings
  13. `conversion` *  from one life basis to another
  14. `dispersion`    the ratios between L10, L50 and the mean life
  15. `result` *      what a rating method returns
  16. `rating` *      one method applied to one batch, which uses most of the above
  17. `catalogue`     the makers' own ratings as results

`bisection` is a small search that sizing and the checks share.
"""
