"""Reports, each one HTML page with no scripts and no outside files."""
