@echo off
rem Sets up whatever is missing, then starts First Hours. Arguments go to firsthours.
"%~dp0find-python.cmd" run %*
