"""The audit: it tests the ratings that makers publish, and writes records that can be replayed.

A claim is the rating that a maker's catalogue gives for a bearing. A finding is one thing that the
audit has to say against a claim or a row. A record is a TOML file with an audit's inputs and
results, and a replay computes it again to see what has changed.

A row is one bearing of a catalogue, and a cell is one of its values. A list is the rows of one
maker and one design. A standard is a rating method such as ISO 281. The `rule` of a finding is the
id of the test that gave it, which need not be a declared `Rule`.

`cli.py` calls `api.py`, which compares the ratings (see `_compare`) and passes the comparison to
`calculation/run.py`. The modules in `views` show the result.
"""
