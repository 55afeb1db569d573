"""The work with one instrument: its line, uploads, backups, flights and settings."""
