"""Records takes of a user's own words into a data set."""
