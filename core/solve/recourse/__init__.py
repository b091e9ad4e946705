"""The second stage: each scenario's flows and treatment, for given teams."""
