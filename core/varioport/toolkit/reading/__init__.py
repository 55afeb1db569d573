"""Safe readers for the containers that formats come in."""
