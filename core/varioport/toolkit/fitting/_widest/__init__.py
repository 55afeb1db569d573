"""Covering the widest radius, with shapes that are true only within it."""
