"""The daily record: what was reported at each close, and what the positions then held went on to make."""
