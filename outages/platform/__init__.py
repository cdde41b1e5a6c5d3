"""Accounts, audit, jobs, table files, pages and the API's plumbing. No market rules."""
