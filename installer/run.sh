#!/bin/sh
# Sets up whatever is missing, then starts First Hours. Arguments go to firsthours.
exec sh "$(dirname "$0")/find-python.sh" run "$@"
