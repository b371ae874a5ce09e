"""Files and typed text to values with units, and back."""
