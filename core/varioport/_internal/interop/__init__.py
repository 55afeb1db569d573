"""The model as other libraries take it: GeoJSON mappings and pandas DataFrames."""
