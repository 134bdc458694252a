"""Check how a formula's result behaves inside its limits: its sign, its trends and its life law.

`trials` holds the checks, which `checks.run` calls. Each looks for a fault among the points from
`search`, and then tries for a proof with `bounds`. `witness` evaluates some points again in many
digits, to confirm a fault or to catch a false proof.
"""
