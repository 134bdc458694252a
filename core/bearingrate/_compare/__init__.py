"""Compare the ratings of bearings: `compare`, `normalise`, `sweep`, `methods` and `reproduce`.

A rating holds for a certain life, which is its basis: one million revolutions L10, for example.
Makers and methods use different bases. To compare their ratings, we convert them all to one common
base. A native rating is one that is still on its own basis, and a claim is the rating in a maker's
catalogue. A dynamic rating is for a life, and a static one is for a bearing at rest. A spec is a
file or object that lists bearings.

`cli.py` calls the functions in `api`, which read the inputs and call `calculation`. The modules in
`views` show the results.
"""
