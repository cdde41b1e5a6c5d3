"""The pages that draw on every app: home, the queue, search and the menu."""
