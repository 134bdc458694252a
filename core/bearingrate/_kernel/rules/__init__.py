"""The formula language, and the rules that are declared in it.

A rule is declared once, as data. This package checks the declaration and turns its formulas into
sympy expressions. The `engine` package then evaluates them. The modules, in the order of the work:

- `declaration`, `derivation` and `table` have the plain data that an author writes.
- `formula`, `rule` and `method` have the classes that hold a whole declaration, and check it.
- `syntax` parses the text of one formula into a tree.
- `translate` turns that tree into a sympy expression.
- `program` puts the translated steps of one case in the order of evaluation.

Words that all these modules use:

- A *rule* is a whole declared calculation, such as a rating method. The one exception is the key
  `Limit.rule`, which is the text of a limit's condition.
- A *field* is a named value of a bearing or of its *duty*: its loads, speed and other conditions.
- An *input* is a symbol that reads a field. A *parameter* is a constant that the user can set.
- A *step* is a named part of a calculation, with a formula of its own.
- A *limit* is a condition that holds wherever the formula can be trusted. A result that breaks a
  limit gets a *flag*.
- A *remark* is a text that a result shows when a condition holds.
- The *needs* of a step, a limit or a remark are the names of the symbols that it depends on.
- A *case* is the steps and limits for one group of bearing types.
- A *program* is one case, translated and ready to evaluate.
- A *choice* is a symbol whose value is one of a list of words, such as the bearing type.
- A *binding* is a call such as `root()` or `sum()`, which brings in a variable of its own: the
  *bound name*. A *root* is a solution of an equation, unless the text says square or cube root.
- A *guard* is a condition that must hold for a branch of a formula to be taken.
- A *variant* is a rule that is stated by its differences from another rule, its *parent*.
- A *fault* is one mistake in a declaration, with its place. `with at(KEY)` adds a key to the place
  of any error in its block. `Faults` collects several, so that they are reported together.
- A *doubt* is a warning of something that can change a number: see `warn_of_doubt`.
"""
