"""Programs that measure the product, each with a target in the Makefile."""
