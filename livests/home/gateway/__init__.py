"""The live pipeline, unattended, in the home."""
