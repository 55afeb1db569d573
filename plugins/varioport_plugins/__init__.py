"""The built-in plugins. They are reached through the hooks; their Python names may change."""
