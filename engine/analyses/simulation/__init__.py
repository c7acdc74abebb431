"""How much can be lost, and from where?"""
