#!/usr/bin/env python3
from config.launchers.cli import main

if __name__ == "__main__":
    main()
