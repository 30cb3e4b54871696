"""The assessments, by their name on the command line."""

from livests.assessments import five_stands

ASSESSMENTS = {"5xsts": five_stands.ASSESSMENT}
