"""What bounds a resource's free MW: NQC, flexible capacity, import allocations and RMR."""
