"""Sit-to-stand muscle power by the equation of Alcazar et al. 2018, Exp Gerontol 112:38."""

from livests.entries import Setup

_MOVING_MASS_SHARE = 0.9
_LEG_SHARE = 0.5
_G_MS2 = 9.81  # as the equation has it


def power_figures(setup: Setup, rise_s: float | None) -> dict[str, float | None]:
    """`rise_s` is half of the mean cycle. Mass cancels in W/kg, so that needs only the two heights."""
    height_m, mass_kg, seat_m = setup.person.height_m, setup.person.mass_kg, setup.variant.seat_height_m
    relative = None
    if rise_s and height_m and seat_m and _LEG_SHARE * height_m > seat_m:
        relative = _MOVING_MASS_SHARE * _G_MS2 * (_LEG_SHARE * height_m - seat_m) / rise_s
    return {"power_w": relative * mass_kg if relative and mass_kg else None, "power_w_per_kg": relative}
