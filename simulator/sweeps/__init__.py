"""Many runs of one scenario: the cases, the cluster that flies them, and the table of their results."""
