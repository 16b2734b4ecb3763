base: default
