"""How a result shows itself in a notebook."""


class Displayed:
    """A base for what `render` can show."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        # A notebook asks the object itself, so this one import runs against the layers.
        from .._api.render import notebook_html

        return notebook_html(self)
