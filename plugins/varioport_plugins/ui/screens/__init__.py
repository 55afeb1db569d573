"""One module for each screen, and the frame around them."""
