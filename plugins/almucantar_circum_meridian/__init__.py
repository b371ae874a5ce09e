"""Latitude and time from altitudes near the meridian."""

from __future__ import annotations

from almucantar import plugin

ALMUCANTAR_API = 1
__all__: list[str] = []


@plugin.hookimpl
def almucantar_methods() -> list[plugin.Method]:
    from almucantar_circum_meridian.method import CircumMeridian

    return [CircumMeridian()]


@plugin.hookimpl
def almucantar_examples() -> dict[str, str]:
    return plugin.packaged_examples(__name__)
