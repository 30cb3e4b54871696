"""The points of the Short Physical Performance Battery, from the NIA score sheet as others transcribe it.

Its bands are written in hundredths, so each time is first rounded to one, half up.
"""

from livests.assessments.trial import hundredths

STANCE_S = 10.0
_TANDEM_ONE_POINT_S = 3.0
# The longest time that still earns 4, 3, 2 and 1 points.
_CHAIR_S = (11.19, 13.69, 16.69, 60.0)
_WALK_S = {4: (4.81, 6.20, 8.70, float("inf")), 3: (3.61, 4.65, 6.52, float("inf"))}


def chair_points(time_s: float) -> int:
    return sum(hundredths(time_s) <= limit_s for limit_s in _CHAIR_S)


def walk_points(time_s: float, course_m: int) -> int:
    return sum(hundredths(time_s) <= limit_s for limit_s in _WALK_S[course_m])


def held(time_s: float) -> bool:
    return hundredths(time_s) >= STANCE_S


def tandem_points(time_s: float) -> int:
    return held(time_s) + (hundredths(time_s) >= _TANDEM_ONE_POINT_S)
