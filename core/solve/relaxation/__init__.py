"""The LP relaxation: solved roughly for estimates and prices, and dualised for proven bounds."""
