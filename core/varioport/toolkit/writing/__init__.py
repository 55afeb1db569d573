"""Quick and safe text for writers."""
