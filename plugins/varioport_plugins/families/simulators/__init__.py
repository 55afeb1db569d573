"""What the built-in simulators have in common."""
