"""From scores to commands: two stages, rejection, grammar and the speaker check."""
