"""The built-in plugins that add a command."""
