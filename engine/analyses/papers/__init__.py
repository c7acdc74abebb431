"""Do the papers' own tables come out?"""
