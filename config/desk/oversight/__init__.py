"""The decisions that an auditor looks at first."""
