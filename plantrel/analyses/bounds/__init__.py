"""The narrowest bounds on the failure probability that the data allow, whatever the dependence."""
