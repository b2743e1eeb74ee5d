"""Street tiles: the only part of a page that needs the network."""

import re
from dataclasses import dataclass
from urllib.parse import urlsplit

import xyzservices

from hubfinder.errors import InputError
from hubfinder.text import suggest

_DEFAULT = "OpenStreetMap.Mapnik"
_PLACEHOLDERS = {"x", "y", "-y", "z", "s", "r"}
_URL_FORM = "an http or https URL with {z}, {x} and {y}"


@dataclass(frozen=True)
class Tiles:
    """A tile layer, and whether it is on when the page opens. `credit` is plain text."""

    url: str
    credit: str
    shown: bool
    subdomains: str | list[str] = "abc"
    max_zoom: int = 18


def choose_tiles(tiles: str | None) -> Tiles:
    """Return the layer that a provider's name or a URL stands for; for None, one that is off."""
    if tiles is None:
        return _provider(_DEFAULT, shown=False)
    if not isinstance(tiles, str):
        raise InputError(f"--tiles takes a provider's name or {_URL_FORM}, not {tiles!r}.")
    typed = tiles.strip()
    if re.search(r"[:{]|//", typed):
        return Tiles(typed, f"Tiles: {_host(typed)}", shown=True)
    return _provider(_DEFAULT if typed.lower() in ("openstreetmap", "osm") else typed, shown=True)


def _provider(name: str, shown: bool) -> Tiles:
    try:
        provider = xyzservices.providers.query_name(name)
    except ValueError:
        hint = suggest(name, xyzservices.providers.flatten())
        raise InputError(
            f"--tiles: unknown provider {name!r}.{hint} "
            f"Give a name such as OpenTopoMap, or {_URL_FORM}."
        ) from None
    # Without a key CARTO answers with watermarked tiles, which a page cannot tell from good ones.
    if provider.requires_token() or provider.name.startswith("CartoDB"):
        raise InputError(
            f"--tiles: {provider.name} needs a key. Give {_URL_FORM} that holds yours."
        )
    url = provider.build_url(fill_subdomain=False, scale_factor="{r}")
    _host(url)
    subdomains, max_zoom = provider.get("subdomains", "abc"), provider.get("max_zoom", 18)
    return Tiles(url, provider.attribution, shown, subdomains, max_zoom)


def _host(url: str) -> str:
    """Return the host of a URL that Leaflet can fill in; refuse any other."""
    try:
        parts = urlsplit(url)
        host = parts.hostname if parts.scheme in ("http", "https") else None
    except ValueError:
        host = None
    used = set(re.findall(r"\{([^{}]*)\}", url))
    if not host or not {"x", "z"} <= used or not {"y", "-y"} & used:
        raise InputError(f"--tiles takes a provider's name or {_URL_FORM}, not {url!r}.")
    if unfilled := sorted(used - _PLACEHOLDERS):
        raise InputError(
            f"--tiles: put a value in place of {'{' + unfilled[0] + '}'!r} in the URL."
        )
    return host.removeprefix("{s}.")
