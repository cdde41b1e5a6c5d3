"""MW over time: what a resource owes, loses and has free, and the system's headroom."""
