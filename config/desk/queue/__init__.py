"""The coordinators' queue: outages, changes and substitutions together."""
