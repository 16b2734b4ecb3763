"""The robot's end of a link."""
