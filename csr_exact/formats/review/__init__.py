"""Review a finished recipe against its tables. Its doubts depend on nothing else."""
