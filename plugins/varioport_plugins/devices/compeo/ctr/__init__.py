"""Airspace as CTRs that fit the instrument and are never smaller than the real thing."""
