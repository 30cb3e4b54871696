"""Small widgets. Each is given values to show, and redraws only when they change."""
