"""The built-in rating methods: one plugin to a module, written against the public API alone."""
