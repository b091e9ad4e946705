"""The paper's experiments: random incidents, sweeps of the weights, and the whole study."""
