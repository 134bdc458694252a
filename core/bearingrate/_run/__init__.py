"""What every command sets up before its own work starts.

A command names specs, plugins, methods, rules and settings. The modules here read those names
into objects of the kernel, and gather them in a `Setup`. They also warn of the inputs that a run
does not use, and carry the warnings of a run into its result.

- A *run* is one call of a command or of a public function.
- A rule's *place* is its job in the calculation of a life, such as the equivalent load.
- A rule's *case* is its steps and limits for one group of bearing types.
- A *duty* is the loads, speeds and other conditions that a bearing works under.
- A *claim* is the rating in a maker's catalogue.
"""
