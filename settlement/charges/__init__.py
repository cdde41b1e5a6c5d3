"""What drove a month's charges: by cause, technology, SC, resource and outage."""
