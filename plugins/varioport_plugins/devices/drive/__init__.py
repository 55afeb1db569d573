"""Instruments that are a USB drive or a card."""
