"""Files on this computer, read and written through the format plugins."""
