"""What the descriptions of fits and correlations share."""
