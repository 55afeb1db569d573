"""What is done to a connected instrument, whichever it is."""
