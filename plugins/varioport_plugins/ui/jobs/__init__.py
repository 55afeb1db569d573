"""How calls of the API are run, followed and cancelled, and how they tell their end."""
