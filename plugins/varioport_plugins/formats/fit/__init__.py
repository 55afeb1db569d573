"""Garmin FIT recordings."""
