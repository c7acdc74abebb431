"""Asks whether a result on a book makes sense. A check is a function from a `Case` to findings."""
