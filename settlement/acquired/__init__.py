"""An Acquired Resource's exemption: affidavit, yearly renewal and termination (40.9.2.1)."""
