"""What a result looks like, and its drawing as text, Excel and PDF. It knows nothing of risk."""
