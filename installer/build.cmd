@echo off
rem Sets up whatever is missing, then builds this system's installers in dist.
"%~dp0find-python.cmd" build %*
