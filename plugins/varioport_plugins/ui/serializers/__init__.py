"""Turns items into what the page shows: map layers, barograms, and groups of airspace."""
