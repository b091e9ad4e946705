"""From a plan to decisions: the rule of thumb, comparison, advice, advancing in time and overruling."""
