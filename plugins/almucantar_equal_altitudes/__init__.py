"""Time, or time and latitude, from the moments at which targets pass through one altitude."""

from __future__ import annotations

from almucantar import plugin

ALMUCANTAR_API = 1
__all__: list[str] = []


@plugin.hookimpl
def almucantar_methods() -> list[plugin.Method]:
    from almucantar_equal_altitudes.method import EqualAltitudes

    return [EqualAltitudes()]


@plugin.hookimpl
def almucantar_examples() -> dict[str, str]:
    return plugin.packaged_examples(__name__)
