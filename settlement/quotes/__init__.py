"""What an outage or its cover would cost, from the engine that computes the statements."""
