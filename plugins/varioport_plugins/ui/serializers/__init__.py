"""Items as the page shows them: on the map, in the barogram, and by their kind."""
