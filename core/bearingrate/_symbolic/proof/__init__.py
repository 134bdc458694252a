"""Decide whether the claims and derivations in a method file are true.

`checks.derivations` calls this package. A statement is an equation or an inequality, and its
domain is the set of values that it is made for (`domain`). Two independent halves judge it:

- Algebra tries to prove it (`identity`, `signs`, `intervals`), and keeps track of the conditions
  under which its sides have values (`conditions`).
- The witness tests it in numbers (`witness`). It evaluates the statement as it was written, in
  many digits (`precise`, `calculus`), at points where it is likely to fail (`search`, `breaks`).

`decision` says "proved" only if both agree. A derivation starts from its `premises`, and goes
through `steps`, each of which changes the `working` statement. `ties` then compares the last
statement with the formula.
"""
