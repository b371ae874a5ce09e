"""From the names that people write to Hipparcos numbers, and back."""

from __future__ import annotations

import csv
import difflib
import re
import unicodedata
from collections import defaultdict
from functools import cache
from importlib.resources import files

import attrs

from almucantar.plugin import InputError, listed

_GREEK = {
    "α": "alpha alf alp", "β": "beta bet", "γ": "gamma gam", "δ": "delta del", "ε": "epsilon eps ϵ", "ζ": "zeta zet",
    "η": "eta", "θ": "theta tet the ϑ", "ι": "iota iot", "κ": "kappa kap", "λ": "lambda lam", "μ": "mu my",
    "ν": "nu ny", "ξ": "xi ksi", "ο": "omicron omi omikron", "π": "pi", "ρ": "rho", "σ": "sigma sig", "τ": "tau",
    "υ": "upsilon ups ypsilon", "φ": "phi ϕ", "χ": "chi khi", "ψ": "psi", "ω": "omega ome omg",
}  # fmt: skip
_LETTERS = {spelling: letter for letter, spellings in _GREEK.items() for spelling in (letter, *spellings.split())}
_HIP = re.compile(r"hip ?(\d{1,6})", re.IGNORECASE | re.ASCII)
_DESIGNATION = re.compile(r"(?:(\d{1,3}) ?|([^\W\d]+)\.? ?(?:0?(\d) ?)?(?<![^\W\d]))(\D+)")


@attrs.frozen
class _Entry:
    hip: int
    bayer: str
    flamsteed: str
    constellation: str
    names: list[str]
    system: int
    """The star that the eye sees there: itself, or a brighter one close by."""

    @property
    def designations(self) -> list[str]:
        letter = self.bayer.rstrip("0123456789")
        spelt = _GREEK[letter].split()[0] + self.bayer[len(letter) :] if letter in _GREEK else self.bayer
        return [f"{part} {self.constellation}" for part in (spelt, self.flamsteed) if part]


def _plain(text: str) -> str:
    return "".join(sign for sign in unicodedata.normalize("NFKD", text).casefold() if sign.isalnum())


def _rows(name: str) -> list[list[str]]:
    lines = (files(__package__) / "data" / name).read_text("utf-8").splitlines()
    return list(csv.reader(line for line in lines if not line.startswith("#")))[1:]


@cache
def _entries() -> dict[int, _Entry]:
    return {
        int(hip): _Entry(int(hip), bayer, number, where, names.split("|") if names else [], int(system or hip))
        for hip, bayer, number, where, names, system in _rows("star_names.csv")
    }


@cache
def _constellations() -> dict[str, str]:
    return {_plain(spelling): row[0] for row in _rows("constellations.csv") for spelling in row if spelling}


@cache
def _index() -> dict[tuple[str, str], list[_Entry]]:
    """Stars by their designation and constellation, or by their plain proper name and nothing."""
    index = defaultdict(list)
    for entry in _entries().values():
        for part in {entry.bayer, entry.bayer.rstrip("0123456789"), entry.flamsteed} - {""}:
            index[part, entry.constellation].append(entry)
        for name in entry.names:
            index[_plain(name), ""].append(entry)
    return dict(index)


def _candidates(name: str) -> list[_Entry]:
    text = " ".join(unicodedata.normalize("NFKC", name).removeprefix("* ").replace("_", " ").replace("^", "").split())
    if found := _index().get((_plain(text), "")):
        return found
    text = re.sub("^([α-ω])(?=[A-Za-z])", r"\1 ", text)
    if not (match := _DESIGNATION.fullmatch(text)) or not (where := _constellation(match[4])):
        return []
    if match[1]:
        return _index().get((str(int(match[1])), where), [])
    return _index().get((_LETTERS.get(match[2].casefold(), match[2]) + (match[3] or ""), where), [])


def _constellation(text: str) -> str | None:
    """By its abbreviation or its genitive, which old books cut short: ``Cass.``, ``Urs. maj.``."""
    if found := _constellations().get(_plain(text)):
        return found
    words = [_plain(word) for word in text.replace(".", " ").split()]
    fitting = {
        abbreviation
        for abbreviation, genitive, *_ in _rows("constellations.csv")
        if len(full := genitive.lower().split()) == len(words)
        and all(len(word) >= 3 and whole.startswith(word) for word, whole in zip(words, full, strict=True))
    }
    return fitting.pop() if len(fitting) == 1 else None


def hip_number(name: str) -> int | None:
    """The star of that name. Of a close double it is the brighter; stars that are far apart raise ``InputError``."""
    if match := _HIP.fullmatch(name.strip()):
        return int(match[1])
    found = sorted(_candidates(name[:100]), key=lambda entry: entry.hip != entry.system)
    if len({entry.system for entry in found}) > 1:
        choices = listed(f"{designation(entry.hip)} (HIP {entry.hip})" for entry in found)
        raise InputError(f"{name!r} may mean {choices}", "Say which.")
    return found[0].hip if found else None


def designation(hip: int) -> str:
    """The name under which a star is listed: one that leads back to it."""
    if entry := _entries().get(hip):
        for part, name in zip(filter(None, (entry.bayer, entry.flamsteed)), entry.designations, strict=True):
            sharing = _index()[part, entry.constellation]
            if len(sharing) == 1 or all(other.system == hip for other in sharing):
                return name
    return f"HIP {hip}"


def suggestions(name: str) -> list[str]:
    known = {text.casefold(): text for entry in _entries().values() for text in (*entry.names, *entry.designations)}
    spelt = "".join(_GREEK[sign].split()[0] if sign in _GREEK else sign for sign in name.casefold()[:100])
    return [known[text] for text in difflib.get_close_matches(spelt, known, cutoff=0.7)]
