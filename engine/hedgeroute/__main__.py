import sys

from hedgeroute.cli import main

sys.exit(main())
