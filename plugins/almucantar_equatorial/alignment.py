"""What to do to the mount so that its first axis stands where it should."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from almucantar.plugin import Estimate, Fit, Floats, Sheet, Values, angles, wrap
from almucantar_equatorial.sphere import other_frame, rotated

_AT_THE_POLE = math.radians(89)


def pole_rotation(xi: Floats | float, eta: Floats | float) -> Floats:
    """The rotation that takes the north pole to the north end of the hour axis, in the frame of hour angles."""
    return np.array(np.broadcast_arrays(-np.asarray(eta), xi, 0.0))


def polar_alignment(fit: Fit, pole: Callable[[Values], complex], latitude: float) -> tuple[list[str], list[Sheet]]:
    """The advice and its numbers, for the end of the axis that is above the horizon. ``pole`` gives ξ + i η."""
    if abs(latitude) > _AT_THE_POLE:  # the axis has no azimuth to speak of
        return [], []
    up = math.copysign(1, latitude)

    def axis(values: Values) -> tuple[float, float]:
        offset = pole(values)
        end = rotated(np.array([0, 0, up]), pole_rotation(offset.real, offset.imag))
        azimuth, altitude = angles(other_frame(end, latitude))
        return float(altitude), float(wrap(azimuth if up > 0 else math.pi - azimuth))

    lift = fit.derive(lambda values: abs(latitude) - axis(values)[0], shown="arcmin", style="signed")[0]
    turn = fit.derive(lambda values: -axis(values)[1], shown="arcmin", style="signed")[0]
    distance = fit.derive(lambda values: abs(pole(values)), shown="arcmin")[0]
    end = "north" if up > 0 else "south"
    advice = (
        f"Polar alignment: {'raise' if lift.value > 0 else 'lower'} the axis by {_minutes(lift)}, "
        f"turn it {_minutes(turn)} {'east' if turn.value > 0 else 'west'}. That is for its {end} end, which is "
        f"{_minutes(distance)} from the true pole.{_certainty(lift, turn)}"
    )
    note = f"For the {end} end of the axis and the pole without refraction. The turn is an angle of azimuth."
    return [advice], [
        Sheet("Polar alignment", values={"raise": lift, "turn_east": turn, "distance": distance}, note=note)
    ]


def levelling(fit: Fit, lean: Callable[[Values], complex]) -> str:
    """The advice for an alt-azimuth mount. ``lean`` gives AN + i AW."""
    north = fit.derive(lambda values: lean(values).real, shown="arcmin", style="signed")[0]
    west = fit.derive(lambda values: lean(values).imag, shown="arcmin", style="signed")[0]
    return (
        f"Levelling: the azimuth axis leans {_minutes(north)} {'north' if north.value > 0 else 'south'} and "
        f"{_minutes(west)} {'west' if west.value > 0 else 'east'}, so the base is low on those sides."
        f"{_certainty(north, west)}"
    )


def _minutes(estimate: Estimate) -> str:
    size = abs(float(estimate.value.value))
    return f"{size:.1f}′" if size >= 0.95 else f"{size * 60:.1f}″"


def _certainty(*moves: Estimate) -> str:
    errors = [move.sigma for move in moves if move.sigma is not None]
    if not errors:
        return " Nothing checks these figures."
    text = f" The standard errors are {' and '.join(_minutes(Estimate(error)) for error in errors)}"
    needless = all(abs(move.value) < 2 * error for move, error in zip(moves, errors, strict=True))
    return text + (", so the run shows no need to move it." if needless else ".")
