"""The sentences that FLARM, GPS receivers and the Compeo send, for logs and live data alike."""
