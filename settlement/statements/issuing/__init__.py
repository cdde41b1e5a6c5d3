"""A run's life: drafted, stored, watched for late changes, and issued as a statement."""
