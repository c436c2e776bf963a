"""What a node's process and the program that started it agree on."""

import signal

# A launcher that is killed cannot stop its nodes, so they watch it. It gives its own id, since
# it may die before they look.
LAUNCHER_VARIABLE = "FES_CYCLE_LAUNCHER_PID"
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

# A node's exit statuses, besides 0.
ENDED_IN_FAULT = 1
REFUSED_TO_START = 2
