"""What FLARM's cable and its configuration file have in common."""
