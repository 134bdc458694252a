"""The public function `reproduce`, which recomputes the tables of a publication.

It reads the file with `readers/printed_file.py`, and calls `calculation/reproduce.py`.
"""

import os

from bearingrate._compare.calculation.reproduce import Reproduction, run_reproduction
from bearingrate._compare.readers.printed_file import read_publication
from bearingrate._files.bundled import locate, locate_relative_to
from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
from bearingrate._kernel.quantities.errors import at
from bearingrate._kernel.quantities.numbers import read_share
from bearingrate._run.dispersion import read_dispersion
from bearingrate._run.plugins import Plugins, load_registry
from bearingrate._run.specs import FilePath, read_spec
from bearingrate._run.unused import warn_of_unused_plugins
from bearingrate._run.warnings import with_warnings


@with_warnings
def reproduce(
    name: FilePath, *, tolerance: float | str | None = None, plugins: Plugins = ()
) -> Reproduction:
    """Recompute the tables of a publication, cell by cell.

    `name` is a bundled name, such as "thesis", or the path of a TOML file. A printed cell agrees if
    it is within `tolerance` of the computed value, such as "3.5%". The default is the file's own.
    """
    path = locate(os.fspath(name), "printed", "printed table")
    publication = read_publication(
        path, lambda spec, folder: read_spec(locate_relative_to(spec, folder))
    )
    with at("tolerance"):
        relative_tolerance = read_share(publication.tolerance if tolerance is None else tolerance)
    registry = load_registry(plugins)
    method_ids = {column.method for table in publication.tables for column in table.columns}
    used_methods = [method for method in registry.methods.values() if method.id in method_ids]
    warn_of_unused_plugins(plugins, registry, used_methods)
    with at(str(path)):
        return run_reproduction(
            publication, registry, read_dispersion(DEFAULT_DISPERSION, registry), relative_tolerance
        )
