import sys

from rigserve.cli.main import main

sys.exit(main())
