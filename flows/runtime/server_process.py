"""The process of the local Prefect server. Its arguments are the port, and `lasting` or `temporary`."""

import sys

from claybase.flows.runtime.children import follow_parent
from claybase.flows.runtime.prefect_internals import run_server

if __name__ == "__main__":
    follow_parent()
    run_server(port=int(sys.argv[1]), lasting=sys.argv[2] == "lasting")
