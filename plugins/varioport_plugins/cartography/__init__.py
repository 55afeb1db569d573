"""The base map, the towns and the colours that all our maps share."""
