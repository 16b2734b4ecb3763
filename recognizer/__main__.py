import sys

from recognizer.cli import main

if __name__ == "__main__":  # training's worker processes import this module too
    sys.exit(main())
