"""The flexible need: LSEs' wind and solar, each month's ramp, and who must cover it (40.10)."""
