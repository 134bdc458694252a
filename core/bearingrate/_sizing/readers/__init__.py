"""The files that only sizing reads: an application in TOML, and a duty cycle."""
