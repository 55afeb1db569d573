"""The Flymaster family."""
