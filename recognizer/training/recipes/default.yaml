# The best that we have measured. Other recipes start from this one.
features: encoder
states: length
seconds_per_state: 0.05
topology: chain-end
gaussians: 2
takes_per_gaussian: 150
variance_prior_frames: 200
augment: yes
refinement: selective
rounds: 3
pairs: 16
pair_states: [1]
pair_gaussians: [3]
