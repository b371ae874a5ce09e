"""Zinger's method: time or longitude from pairs of an east and a west star at equal altitudes."""

from __future__ import annotations

from almucantar import plugin

ALMUCANTAR_API = 1
__all__: list[str] = []


@plugin.hookimpl
def almucantar_methods() -> list[plugin.Method]:
    from almucantar_zinger.method import Zinger

    return [Zinger()]


@plugin.hookimpl
def almucantar_examples() -> dict[str, str]:
    return plugin.packaged_examples(__name__)
