"""How does volatility move, and how far ahead does it tell?"""
