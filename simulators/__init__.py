"""Virtual people, sensors and radio, for the demo, replay and tests."""
