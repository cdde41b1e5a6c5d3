"""Reference tables. Declaring one gives it pages, API routes, a `load` kind and an audit trail."""
