"""Helpers that the core shares with plugins. Import each module by name; some are heavy."""
