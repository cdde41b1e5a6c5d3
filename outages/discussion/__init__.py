"""Comments and attachments on an outage, between its SC and the coordinators."""
