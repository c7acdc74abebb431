"""The audit pack."""
