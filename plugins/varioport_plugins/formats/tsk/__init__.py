"""XCSoar's task files."""
