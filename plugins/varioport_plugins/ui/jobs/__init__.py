"""Runs calls of the API in worker threads, follows and cancels them, and keeps their results."""
