"""Hourly data: bids, forecasts, metered output, and the hours that excuse an import."""
