"""Engineering values and functions that follow from fitted or published parameters."""
