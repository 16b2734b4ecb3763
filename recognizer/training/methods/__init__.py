"""What follows Baum-Welch: one module for each published method. docs/papers.md cites them.

Dymarski, hierarchical large-margin recognition
    margins           the distances d_i, the critical set and the margin
    large_margin      corrective and selective training
    world             word against world
    pairs             pair models, their offsets, the two-stage rules and all-pairs voting
Galindo, competitive forward-backward
    competitive       LVQ3 inside Baum-Welch
    bahl              Bahl's corrective training, his comparison
    codebook          vector quantisation, for his discrete emissions
Gryshchuk, the characteristic observation
    characteristic    the observation itself; `similarity` and `tracks` put it to use
Černocký and Hubeika, lecture notes
    tying             tied states

The methods are judged on speakers that they have not heard: `cross_validation` makes the models
for that, `stage_one` holds their answers, and `refinement` keeps a method's best round.
"""
