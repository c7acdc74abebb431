"""Did the files load properly?"""
