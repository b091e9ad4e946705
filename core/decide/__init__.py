"""From a plan to decisions: comparison, advice, advancing in time and overruling."""
