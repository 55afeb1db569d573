"""What the task formats and the instruments share: rules, times of day, and their loss."""
