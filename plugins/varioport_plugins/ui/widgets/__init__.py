"""The widgets that screens are made of. They show the workspace, and hold no state."""
