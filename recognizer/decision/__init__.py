"""From sound to commands. Listening, classifying, calibrating and evaluating all take this path:

    vocabulary   the user's settings become words and a decoding graph (with `typed`, `grammar`)
    hmm.spotter  the decoder gives hypotheses
    stages       two stages pick each word
    evidence     one function gathers what speaks for and against the words
    tuning       one fitted model turns that into a probability
    policy       thresholds, priority, lost audio, muting, the wake word and the speaker

`pipeline` joins the middle steps. `listener` runs it on a stream, and `classifier` on one take.
"""
