"""The year as a whole: LSEs' shares of what December leaves, and the yearly report."""
