#!/bin/sh
# Sets up whatever is missing, then builds this system's installers in dist.
exec sh "$(dirname "$0")/find-python.sh" build "$@"
