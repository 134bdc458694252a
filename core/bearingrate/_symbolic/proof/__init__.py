"""Decide whether the claims and derivations in a method file are true.

`checks.derivations` calls this package. A statement is an equation or an inequality, and its
domain is the set of values that it is made for (`domain`). Two halves judge it:

- Algebra tries to prove it (`identity`, `signs`, `intervals`), and keeps track of the conditions
  under which its sides have values (`conditions`).
- The witness tests it in numbers (`witness`). It evaluates the statement as it was written, in
  many digits (`precise`, `calculus`), at points where it is likely to fail (`search`, `breaks`).

`decision` says "proved" only if both agree. A derivation starts from its `premises`, and goes
through `steps`, each of which changes the `working` statement. `ties` then compares the last
statement with the formula.

Words used here:

- A *fact* is a condition that holds all over a domain.
- A *need* is a condition that a proof relies on. Until it is shown, the proof is not complete.
- A *closed form* is the result of a sum, an integral or the like, written without that operation.
- A *formula step* is a named quantity of the formula. A *derivation step* is a `Move`.
- A *root* is a solution of an equation in `solving`, `premises`, `steps` and `calculus`. Where
  powers are meant, as in `conditions` and `signs`, it is a square root, a cube root or the like.
"""
