#!/bin/sh
# Sets up whatever is missing, then runs the tests. Arguments go to pytest.
exec sh "$(dirname "$0")/find-python.sh" test "$@"
