"""Pictures to print on a blank."""
