"""Does the transform change the dependence?"""
