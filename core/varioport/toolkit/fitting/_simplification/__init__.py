"""Outward simplification: an airspace's forms from fine to coarse, and the choice among them."""
