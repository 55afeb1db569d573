"""Finds the plugins, and checks what they register and what the user gives them."""
