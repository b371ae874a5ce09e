"""Numbers and units as people type them, without registering anything with astropy."""

from __future__ import annotations

import math
import re
from functools import lru_cache

import astropy.units as u

from almucantar.errors import InputError, quoted

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER_AND_UNIT = re.compile(rf"({NUMBER})\s*([^\d\s.,+-].*)?", re.ASCII)
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("\xa0\u2009\u202f\t", " ")
    | dict.fromkeys("′’‘´`", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("º˚", "°")
    | {"ʰ": "h", "ᵐ": "m", "ˢ": "s", "\u200b": "", "\ufeff": "", "℃": "°C", "℉": "°F"}
)
_MM_HG = 1.33322387415  # hPa
_PARIS_LINE = 2.255829  # mm

# Size in kelvin, and the reading at the ice point.
_THERMOMETERS = {
    "c": (1.0, 0.0), "celsius": (1.0, 0.0), "k": (1.0, 273.15), "kelvin": (1.0, 273.15),
    "f": (5 / 9, 32.0), "fahrenheit": (5 / 9, 32.0),
    "r": (1.25, 0.0), "re": (1.25, 0.0), "ré": (1.25, 0.0), "reaumur": (1.25, 0.0), "réaumur": (1.25, 0.0),
}  # fmt: skip
_ALIASES: dict[str, u.UnitBase] = {
    name: u.Unit(size * u.Unit(unit))
    for names, size, unit in [
        ("hpa mbar mb millibar", 1, "hPa"),
        ("kpa", 10, "hPa"),
        ("pa", 1, "Pa"),
        ("mmhg torr", _MM_HG, "hPa"),
        ("inhg", 25.4 * _MM_HG, "hPa"),
        ("paris_line paris_lines", _PARIS_LINE * _MM_HG, "hPa"),
        ("paris_inch paris_inches", 12 * _PARIS_LINE * _MM_HG, "hPa"),
        ("ft feet foot", 0.3048, "m"),
        ("inch inches", 0.0254, "m"),
        ("metre metres meters", 1, "m"),
        ("nmi", 1852, "m"),
        ("ppm", 1e-6, ""),
        ("kn kt kts knot knots", 1.852, "km/h"),
        ("sec seconds", 1, "s"),
        ("minutes", 1, "min"),
        ("hours", 1, "h"),
        ("days", 1, "d"),
        ("years", 1, "yr"),
        ("cy century", 100, "yr"),
        ("° degrees", 1, "deg"),
        ("'", 1, "arcmin"),
        ('"', 1, "arcsec"),
        ("gon grad", 0.9, "deg"),
        ("mil mils", 360 / 6400, "deg"),
    ]
    for name in names.split()
}
_WORD = re.compile(r"""(?:°|\bdeg_?)\s?[CFRKcfrk]é?\b|[^\W\d]+|[°'"]""")
_STAND_INS = ("lyr", "Ry", "Jy", "barn")  # units that no field book uses, which carry an alias through astropy's parser


class NoUnitError(InputError):
    """A bare number stands where a unit is needed."""


def tidy(text: str) -> str:
    """Typographic signs made plain, and a decimal comma made a point."""
    text = text.translate(_TYPOGRAPHY).replace("''", '"').strip()
    return re.sub(r"(?<=\d),(?=\d)", ".", text) if "," in text else text


def split_number(text: str) -> tuple[float, str] | None:
    """A finite number and the unit after it, which may be empty; None if the text is something else."""
    match = _NUMBER_AND_UNIT.fullmatch(text)
    return (float(match[1]), match[2] or "") if match and math.isfinite(float(match[1])) else None


def thermometer(text: str) -> tuple[float, float] | None:
    """The size in kelvin of a temperature scale's degree, and its reading at the ice point."""
    return _THERMOMETERS.get(re.sub(r"^(°|deg(rees?)?_?)\s*", "", text.casefold()))


def _unit(text: str) -> u.UnitBase | None:
    stand_ins: dict[u.UnitBase, u.UnitBase] = {}

    def replace(match: re.Match[str]) -> str:
        scale = thermometer(match[0])
        alias = u.Unit(scale[0] * u.K) if scale else _ALIASES.get(match[0].casefold())
        if alias is None or len(stand_ins) == len(_STAND_INS):
            return match[0]
        name = _STAND_INS[len(stand_ins)]
        stand_ins[u.Unit(name)] = alias
        return name

    # "s/d/hPa" is clear, but astropy warns about it.
    top, *bottom = _WORD.sub(replace, re.sub("(?i)(paris) ", r"\1_", text)).split("/")
    unit = u.Unit(f"{top}/({' '.join(part.strip(' ()') for part in bottom)})" if bottom else top, parse_strict="silent")
    if isinstance(unit, u.UnrecognizedUnit) or not isinstance(unit, u.UnitBase):
        return None
    return u.CompositeUnit(unit.scale, [stand_ins.get(base, base) for base in unit.bases], unit.powers)


@lru_cache(maxsize=512)
def factor(text: str, target: str) -> float:
    """What a number in the unit ``text`` is multiplied by to be in ``target``.

    Where ``target`` holds an angle and ``text`` has a time in its place, it is time as an angle: 15″ to the second.
    """
    wanted = u.Unit(target)
    holds_angle = u.rad in wanted.decompose().bases
    for spelling in (text, text.lower()) if len(text) < 60 else ():
        try:
            if (unit := _unit(spelling)) is None:
                continue
            for candidate in (unit, unit * u.Unit("15 arcsec / s"))[: 1 + holds_angle]:
                if candidate.is_equivalent(wanted) and 0 < (scale := float(candidate.to(wanted))) < math.inf:
                    return scale
        except (ValueError, ArithmeticError, TypeError):
            continue
    examples = {"rad": "deg, arcmin, arcsec, s or gon", "hPa": "hPa, mmHg, inHg, paris_line or paris_inch"}
    remedy = f"Use a unit such as {examples.get(target, target)}." if target else "Write a plain number."
    raise InputError(f"{quoted(text)} is not a unit that fits here", remedy)
