"""Front-end settings and their binding to C."""
