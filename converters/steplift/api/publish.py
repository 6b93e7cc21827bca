"""The Python function for ``steplift publish``."""

import os

from steplift.api.arguments import PathLike, Paths, as_names, reading_options
from steplift.base.errors import StepliftError
from steplift.base.extras import require


def publish(
    sources: Paths,
    output: PathLike,
    *,
    base: str,
    title: str | None = None,
    license: str | None = None,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    geometry: bool = True,
    keep_going: bool = False,
) -> int:
    """Write a static site that will be at `base`, and give the count of its HTML pages.

    `output` is a new or empty folder, or a site published before.
    """
    require("serve", "publish", "jinja2")
    from steplift.collection.collection import Collection
    from steplift.resolution.doubts import tell_of_all
    from steplift.sources.finding import expand
    from steplift.views.web.addresses import site_base
    from steplift.views.web.folder import replacing_site
    from steplift.views.web.publishing import write_site
    from steplift.views.web.site import checked_license

    base, license = site_base(base), checked_license(license)
    options, folder = (
        reading_options(schema, encoding, map, keep_going, geometry),
        os.fspath(output),
    )
    if folder in ("", "-"):
        raise StepliftError("a site is written to a folder. Name the folder with -o")
    names = as_names(sources)
    with replacing_site(folder) as draft:
        # A folder of sources may hold the site that was made of them.
        found = [s for s in expand(names) if s.name in names or not draft.replaces(s.name)]
        if not found:
            raise StepliftError(
                "the sources hold nothing but this site itself. Give the data files", folder
            )
        with Collection(found, options, base) as collection:
            parcels = collection.steadily(collection.with_facts)
            tell_of_all(collection.doubts())
        return write_site(parcels, draft, options, base, title, license)
