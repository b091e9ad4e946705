"""From fractional teams and CTSs to whole ones."""
