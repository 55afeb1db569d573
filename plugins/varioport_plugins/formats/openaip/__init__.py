"""openAIP's exports."""
