import sys

from .entry_point import main

sys.exit(main())
