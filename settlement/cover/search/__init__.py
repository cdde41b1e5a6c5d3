"""The search for the least-cost cover. It works in floats, and the engine prices what it finds.

docs/cover-plan.md explains the method.
"""
