"""Announce the gateway to Home Assistant, as a device whose entities read the retained status."""

import json

from livests._version import __version__
from livests.home import messages

_ENTITIES: dict[str, dict[str, str]] = {
    "activity": {"name": "Activity"},
    "last_rise": {"name": "Last rise", "device_class": "timestamp"},
    "battery_percent": {"name": "Sensor battery", "device_class": "battery", "unit_of_measurement": "%"},
    "link": {"name": "Sensor link", "entity_category": "diagnostic"},
    "backlog": {"name": "Messages waiting", "entity_category": "diagnostic", "state_class": "measurement"},
}


def discovery(gateway: str) -> dict[str, bytes]:
    """The topic and its payload. The id is a level of its own, so that an ACL can guard it."""
    status = messages.topic(gateway, "status")
    components = {
        field: {
            "platform": "sensor",
            "unique_id": f"livests_{gateway}_{field}",
            "value_template": f"{{{{ value_json.get('{field}') }}}}",
            **entity,
        }
        for field, entity in _ENTITIES.items()
    }
    config = {
        "device": {"identifiers": [f"livests_{gateway}"], "name": f"livests {gateway}"},
        "origin": {"name": "livests", "sw_version": __version__},
        "state_topic": status,
        "availability_topic": status,
        "availability_template": "{{ 'online' if value_json.online else 'offline' }}",
        "components": components,
    }
    return {f"homeassistant/device/{gateway}/livests/config": json.dumps(config).encode()}
