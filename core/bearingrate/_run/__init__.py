"""What every command sets up before its own work starts.

A command names specs, plugins, methods, rules and settings. The modules here read those names
into objects of the kernel, and gather them in a `Setup`. They also name the inputs that a run does
not use, and carry the warnings of a run into its result.
"""
