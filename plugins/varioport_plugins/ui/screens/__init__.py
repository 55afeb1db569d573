"""The page's screens, with one module for each."""
