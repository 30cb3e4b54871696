"""What is wrong with a session right now, in words."""

from livests.session import Session


def alarms(session: Session) -> list[str]:
    """Most serious first."""
    found = []
    if session.recorder and session.recorder.failure:
        found.append(f"NOT SAVING: {session.recorder.failure}. Data waits in memory; free some space.")
    if session.fault:
        found.append("ANALYSIS STOPPED. Use your markers: they and the raw data are still recorded.")
    for index, sensor in enumerate(session.setup.sensors):
        health = session.pipeline.health(index)
        if health.state == "lost" or (health.state == "connecting" and health.info):
            why = health.detail if health.state == "lost" else "Reconnecting."
            found.append(f"NO SIGNAL from the {sensor.placement} sensor. {why}")
    return found
