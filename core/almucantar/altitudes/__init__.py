"""What the methods that work from altitudes have in common."""
