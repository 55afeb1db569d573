"""Fast and safe ways for writers to make text."""
