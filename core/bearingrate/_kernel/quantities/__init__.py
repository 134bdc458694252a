"""Numbers, units, errors and warnings. Every other package uses these, and they use no other.

- `numbers`, `units` and `quantity` read and write values such as "1 9/16 in".
- `errors` reports input that cannot be used, and `notices` warns of input that is doubtful.
- `messages` gives a text a kind, so that no code has to search its English.
- `progress` and `shell` serve the command line: progress bars, and commands that are suggested.
"""
