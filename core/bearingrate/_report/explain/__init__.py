"""The command `explain`: a formula's source, steps and limits, and its working."""
