"""What every command sets up: options, plugins, rules, specs and the result's warnings."""
