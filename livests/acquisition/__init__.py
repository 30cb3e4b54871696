"""From the radio to timed samples: scanning, the link, and the sample clock."""
