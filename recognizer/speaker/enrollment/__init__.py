"""Speaker profiles, and the world that they are trained against."""
