"""Documents as a PDF, made with no display."""
