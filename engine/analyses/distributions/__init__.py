"""How fat are the tails, and what fits?"""
