"""Scripts that keep the translations and the generated pages of the manual up to date."""
