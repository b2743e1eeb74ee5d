"""Recognising columns by their headers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

from hubfinder.tables.cells import clean, shown
from hubfinder.text import fold_accents, listing

# Words that say nothing about which column it is: "Latitude (decimal degrees)", "lon_wgs84".
_UNITS = re.compile(r"\b(?:in|decimal|dec|degrees?|deg|dd|dms|wgs ?84)\b|(?<=\()[ ]*[ne][ ]*(?=\))")
# What may stand around a header's own word, tried only where no header fits without it.
_AFFIXES = re.compile(r"\b(?:north|south|east|west|[nsew]|positive)\b|^addr:")
_AXIS_WORD = re.compile(r"(?:(?:[a-z]+[ .-]+){1,2}|intpt)(lat|latitude|lon|lng|long|longitude)")
_LONGEST_HEADER = 200

REGION_HEADERS = (
    "region",
    "regioncode isoregion regionid",
    "regionname",
    (
        "state province territory prov stateprovince provincestate provinceterritory "
        "stateorprovince provinceorterritory statecode provincecode bundesland provincia estado "
        "regione regiao provincie prefecture canton admin1 adm1"
    ),
    "statename provincename",
    "county district zone area department departement group",
)
COUNTRY_HEADERS = ("isocountry countrycode", "country countryname pays pais", "cc")
LATITUDE_HEADERS = (
    "latitude",
    "lat latitud latitudine breite breitengrad",
    "y ycoord pointy",
    "latd latituded northing ycoordinate coordy",
)
LONGITUDE_HEADERS = (
    "longitude",
    "lon lng long longitud longitudine lange laenge langengrad laengengrad",
    "x xcoord pointx",
    "lond longd longituded easting xcoordinate coordx",
)
PLACE_HEADERS = {
    "region": REGION_HEADERS,
    "name": (
        "name",
        "sitename airportname locationname facilityname depotname placename nom nombre nome naam",
        "site airport location facility depot warehouse store place label title standort",
        "city town",
    ),
    "latitude": LATITUDE_HEADERS,
    "longitude": LONGITUDE_HEADERS,
    "id": ("id", "ident", "identifier siteid locationid facilityid depotid", "code sitecode"),
}
# Those of a column that holds both coordinates.
ONE_CELL_HEADER = re.compile(
    "[ck]oord.*|gps.*|lat.*lo?n.*|lo?n.*lat.*|xy|wkt|(geo)?(location|position|point(2d)?)|(the)?geom.*"
)


def header_key(header: str) -> str:
    """Return the key under which headers that differ in case, accents or punctuation agree."""
    text = fold_accents(clean(header))
    return "".join(c for c in text if c.isalnum()) or text


def header_words(header: str) -> set[str]:
    """Return the words of a header, also where only a capital parts them."""
    return set(re.findall("[a-z]+", fold_accents(re.sub("(?<=[a-z])(?=[A-Z])", " ", header))))


def _bare_keys(header: str) -> tuple[str, str]:
    text = _UNITS.sub(" ", fold_accents(re.sub("[°_]|(?<=[a-z]{2})(?=L[ao])", " ", header)))
    axis = _AXIS_WORD.fullmatch(text.strip())
    return header_key(text), axis[1] if axis else header_key(_AFFIXES.sub(" ", text))


def list_headers(headers: Sequence[str]) -> str:
    """List headers for a message."""
    return listing((shown(header) for header in headers if header), most=25) or "none"


@dataclass(frozen=True)
class Role:
    """What a column is for, and the headers under which people keep it.

    Attributes:
        name: What messages call it.
        tiers: Groups of header keys, each separated by spaces. An earlier group wins.
        required: Whether a table must have it.
        option: The option with which a user can name the column.
        header: The header that the user did name. It replaces `tiers`. A number that is no header
            counts the columns from 1.
    """

    name: str
    tiers: Sequence[str]
    required: bool = True
    option: str | None = None
    header: str | None = None


@dataclass(frozen=True)
class Layout:
    """The columns that one kind of file is expected to have.

    Attributes:
        roles: Its columns.
        pairs: Whether two columns with any headers, or with none, will do for the first two roles.
        skip_broken: Whether a row with too many cells is left out, with a notice, or refused.
        crs: That of the coordinates, if the user named one.
        numeric: The roles and headers whose cells matter only as numbers, however those are spelt.
    """

    roles: Sequence[Role]
    pairs: bool = False
    skip_broken: bool = False
    crs: str | None = None
    numeric: Sequence[str] = ()
    _keys: dict[str, tuple[str, ...]] = field(default_factory=dict, repr=False, compare=False)

    def matches(self, headers: Sequence[str]) -> dict[str, list[int]]:
        """Return, for each role that any header fits, the positions of those that fit best."""
        keys = [self._keys_of(header) for header in headers]
        found: dict[str, list[int]] = {}
        present = {each for key in keys for each in key}
        for role in self.roles:
            if role.header is not None:
                exact = [i for i, text in enumerate(headers) if clean(text) == clean(role.header)]
                wanted = header_key(role.header)
                found[role.name] = exact or [i for i, key in enumerate(keys) if key[0] == wanted]
                if not found[role.name] and role.header.isdecimal():
                    found[role.name] = [i for i in [int(role.header[:9]) - 1] if 0 <= i < len(keys)]
        named = {i for positions in found.values() for i in positions}
        for role in self.roles:
            for most, tier in product((2, 3), role.tiers if role.header is None else ()):
                if not found.get(role.name) and (words := present.intersection(tier.split())):
                    fitting = (i for i, key in enumerate(keys) if words & set(key[:most]))
                    found[role.name] = [i for i in fitting if i not in named]
        return {name: positions for name, positions in found.items() if positions}

    def fit(self, headers: Sequence[str]) -> tuple[int, int]:
        """Return how many of the required roles, and of all roles, these headers fill."""
        found = set(self.matches(headers))
        # One column may hold both coordinates.
        if any(ONE_CELL_HEADER.fullmatch(self._keys_of(header)[0]) for header in headers):
            found |= {role.name for role in self.roles} & {"latitude", "longitude"}
        return sum(role.required and role.name in found for role in self.roles), len(found)

    def is_complete(self, headers: Sequence[str]) -> bool:
        """Say whether these headers fill every required role."""
        return self.fit(headers)[0] == sum(role.required for role in self.roles)

    def _keys_of(self, header: str) -> tuple[str, ...]:
        if len(header) > _LONGEST_HEADER:
            return "", ""
        if header not in self._keys:
            self._keys[header] = header_key(header), *_bare_keys(header)
        return self._keys[header]
