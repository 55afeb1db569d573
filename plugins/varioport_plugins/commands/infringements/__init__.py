"""Checks flights against airspace."""
