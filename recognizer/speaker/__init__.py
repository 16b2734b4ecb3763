"""The speaker check: `profile` and `voiceprint` run it, `enrollment` makes a profile, and `voices`
trains its encoder."""
