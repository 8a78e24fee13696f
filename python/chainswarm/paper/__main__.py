import sys

from chainswarm.paper.study import main

sys.exit(main())
