"""The retained messages from which Home Assistant's MQTT discovery makes two entities."""

import json
import re
import zlib
from collections.abc import Sequence

_ANY_COMMAND = "command"  # an event's types must be listed, which some grammars do not allow


def discovery_messages(prefix: str, command_names: Sequence[str] | None) -> dict[str, str]:
    """Each topic's payload. The prefix is the device's identity, as no two listeners share one."""
    node = f"{re.sub(r'[^A-Za-z0-9]+', '_', prefix)}_{zlib.crc32(prefix.encode()):08x}"
    event_type = "value_json.command" if command_names else repr(_ANY_COMMAND)
    attributes = ", ".join(f"'{a}': value_json.{a}" for a in ("command", "slots", "confidence"))
    entities: dict[tuple[str, str], dict[str, object]] = {
        ("event", "command"): {
            "state_topic": f"{prefix}/command",
            "event_types": list(command_names or [_ANY_COMMAND]),
            "value_template": "{% if value_json.type == 'command' %}"
            f"{{{{ {{'event_type': {event_type}, {attributes}}} | tojson }}}}"
            "{% endif %}",
        },
        ("binary_sensor", "deaf"): {
            "state_topic": f"{prefix}/status",
            "device_class": "problem",
            "value_template": "{{ 'ON' if value_json.state == 'deaf' else 'OFF' }}",
            "json_attributes_topic": f"{prefix}/status",
            "json_attributes_template": "{{ {'reason': value_json.reason} | tojson }}",
        },
    }
    shared = {
        "device": {"identifiers": [node], "name": prefix, "model": "Voice commands"},
        "origin": {"name": "recognizer"},
    }
    return {
        f"homeassistant/{platform}/{node}/{name}/config": json.dumps(
            {"name": name.capitalize(), "unique_id": f"{node}_{name}", **config, **shared}
        )
        for (platform, name), config in entities.items()
    }
