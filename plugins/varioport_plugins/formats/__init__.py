"""File formats. Each package registers itself, and imports its code on first use."""
