"""What the readers find in a file, and how it becomes a scenario."""
