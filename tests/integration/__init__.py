"""The Home Assistant layer: flows, storage, actions, automations and texts."""
