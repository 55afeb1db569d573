"""Jobs on a connected instrument of any make: uploads, flights, settings and backups."""
