"""A user's own catalogue, from CSV, ECSV, VOTable, FITS or any other table that the core reads."""

from __future__ import annotations

import contextlib
import difflib
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from almucantar.plugin import STAR_FIELDS, Catalog, Field, InputError, Stars, System, Text, located, read_table, suggest
from almucantar_catalogs import names

_ALIASES = {
    "ra": ("ra_icrs", "raj2000", "_raj2000", "right_ascension"),
    "dec": ("de", "de_icrs", "dej2000", "_dej2000", "declination"),
    "epoch": ("ref_epoch", "obstime"),
    "pm_ra": ("pm_ra_cosdec",),
    "magnitude": ("phot_g_mean_mag",),
    "sigma_ra": ("ra_error",),
    "sigma_dec": ("dec_error",),
}
_COLUMNS = (
    Field(
        "name",
        Text(),
        "The star's name.",
        required=True,
        aliases=("star", "target", "id", "main_id", "designation", "source_id"),
    ),
    *(
        attrs.evolve(field, required=False, default="icrs")
        if field.name == "place"
        else attrs.evolve(field, aliases=(*field.aliases, *_ALIASES.get(field.name, ())))
        for field in STAR_FIELDS
    ),
)


def _key(name: str) -> str:
    """The same for every spelling of a star that Hipparcos knows."""
    with contextlib.suppress(InputError):
        if hip := names.hip_number(name):
            return f"hip {hip}"
    return " ".join(name.casefold().split())


class TableCatalog(Catalog):
    def __init__(self, path: Path, system: System | None) -> None:
        self.name = path.name
        table = read_table(path, _COLUMNS)
        known = [name for field in _COLUMNS for name in (field.name, *field.aliases)]
        for header in table.as_written():  # other columns are the user's own, but a misspelt one would drop a motion
            name = header.partition(" [")[0].lower().replace(" ", "_").replace("-", "_")
            if name not in known and difflib.get_close_matches(name, [k for k in known if k not in table], cutoff=0.88):
                raise InputError(
                    f"column {header!r} is not understood", f"{suggest(name, known)} Or rename it.", table.where()
                )
        if "epoch" not in table and any(header.lower().startswith("ra_icrs") for header in table.as_written()):
            raise InputError(
                "VizieR's RA_ICRS holds at an epoch of its own", "Add a column 'epoch', such as J2016.", table.where()
            )
        with located(table.where()):
            self._stars = Stars.from_columns(table["name"], {name: table[name] for name in table.names}, system)
        self._rows: dict[str, int] = {}
        for row, name in enumerate(table["name"].tolist()):
            if self._rows.setdefault(_key(name), row) != row:
                raise InputError(f"{name!r} is in the catalogue twice", "Keep one.", table.where(row, "name"))

    def find(self, name: str) -> Stars | None:
        row = self._rows.get(_key(name))
        return None if row is None else self._stars[[row]]

    def brighter_than(self, magnitude: float) -> Stars:
        return self._stars[np.nan_to_num(self._stars.magnitude, nan=-30) <= magnitude]

    def suggest(self, name: str) -> Sequence[str]:
        return difflib.get_close_matches(name, self._stars.name[:20000].tolist())
