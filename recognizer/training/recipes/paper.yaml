# Dymarski's hierarchical large-margin recognizer (2011): 42 features, one Gaussian a state.
features: cepstra
cepstra: 10
voicing: yes
states: phonemes
extra_states: 2
topology: chain-end
gaussians: 1
takes_per_gaussian: 0
variance_prior_frames: 5
augment: no
refinement: selective
rounds: 6
pairs: 120
pairs_from: [distances, sound]
pair_states: [1.5, 2.5]
