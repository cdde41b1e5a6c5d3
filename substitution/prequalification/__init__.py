"""The yearly pre-qualification of substitutes for local RA (40.9.3.6.1(b)(1))."""
