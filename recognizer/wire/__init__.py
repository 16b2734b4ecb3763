"""What both ends of a link share: the events, their formats and signatures, and the ports."""
