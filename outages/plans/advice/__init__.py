"""What a plan would do before it is filed, and what would cure a deficiency."""
