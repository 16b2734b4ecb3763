# For robots: the frame encoder, augmentation and both stages. Other recipes start from this one.
features: encoder
states: length
seconds_per_state: 0.05
topology: chain-end
gaussians: 4
takes_per_gaussian: 80
variance_prior_frames: 200
augment: yes
refinement: selective
rounds: 3
pairs: 12
pair_states: [1]
pair_gaussians: [1.5]
