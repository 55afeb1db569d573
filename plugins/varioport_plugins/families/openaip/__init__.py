"""What openAIP's objects mean, in whichever format they come."""
