"""`python -m luxledger` is the `luxledger` command."""

import sys

from luxledger.cli.main import main

sys.exit(main())
