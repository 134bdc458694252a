"""Finding the methods for a run."""

from .._registry.loading import Loader
from .._registry.registry import Registry


def load_registry() -> Registry:
    """The methods of every installed plugin."""
    loader = Loader()
    loader.add_installed()
    return loader.registry()
