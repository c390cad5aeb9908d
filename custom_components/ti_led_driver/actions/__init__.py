"""The integration's actions, and what its trigger and condition share."""
