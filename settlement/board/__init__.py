"""The summary of backstop procurement and its cost, for each meeting of CAISO's Board."""
