"""Configuration, the daemon's loop and systemd."""
