"""What GPX, KML, GeoJSON, pictures and the page have in common."""
