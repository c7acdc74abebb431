"""What is held, and what is it worth?"""
