"""The pluggy hooks, and the loading of plugins through them."""
