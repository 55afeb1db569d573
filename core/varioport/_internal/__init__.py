"""The machinery behind the public API. Nothing here is promised to stay."""
