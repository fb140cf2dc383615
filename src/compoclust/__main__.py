import sys

from compoclust.cli import main

if __name__ == "__main__":
    sys.exit(main())
