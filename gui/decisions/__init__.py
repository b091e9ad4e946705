"""The window's part in comparing plans, asking for help, advancing in time and overruling."""
