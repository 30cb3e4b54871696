"""The assessments, by their name on the command line."""

from livests.assessments import five_stands, fixed_time, free, seat_heights, sppb, tug

ASSESSMENTS = {
    "5xsts": five_stands.ASSESSMENT,
    "30s": fixed_time.THIRTY_SECONDS,
    "1min": fixed_time.ONE_MINUTE,
    "tug": tug.ASSESSMENT,
    "sppb": sppb.ASSESSMENT,
    "seat-heights": seat_heights.ASSESSMENT,
    "free": free.ASSESSMENT,
}
