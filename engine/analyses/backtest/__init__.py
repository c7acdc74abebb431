"""Can the figure be believed?"""
