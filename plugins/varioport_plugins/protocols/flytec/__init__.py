"""What the Compeo family and the 6015 have in common."""

COMPETITION_ROUTE = "COMPETITION-ROUTE"
