"""One folder for each question: its commands, its studies and their documents."""
