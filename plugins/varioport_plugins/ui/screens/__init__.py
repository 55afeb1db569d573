"""The screens, and the frame around them."""
