"""The formula language, and the rules that are declared in it.

A rule is declared once, as data. This package checks the declaration and turns its formulas into
sympy expressions. The `engine` package then evaluates them. The modules, in the order of the work:

- `declaration`, `derivation` and `table` have the plain data that an author writes.
- `formula`, `rule` and `method` have the classes that hold a whole declaration, and check it.
- `syntax` parses the text of one formula into a tree.
- `translate` turns that tree into a sympy expression.
- `program` puts the translated steps of one case in the order of evaluation.

Words that all these modules use:

- A *step* is a named part of a calculation, with a formula of its own.
- A *limit* is a condition that holds wherever the formula can be trusted.
- A *case* is the steps and limits for one group of bearing types.
- A *program* is one case, translated and ready to evaluate.
- A *choice* is a symbol whose value is one of a list of words, such as the bearing type.
- A *variant* is a rule that is stated by its differences from another rule, its *parent*.
"""
