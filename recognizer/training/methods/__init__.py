"""What follows Baum-Welch: one module for each method that a recipe can ask for."""
