"""Events, wire formats, UDP, serial and the receiving client."""
