"""What the properties of openAIP's features mean. Its JSON exports are GeoJSON, or nearly so."""
