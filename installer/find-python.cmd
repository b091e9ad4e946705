@echo off
rem Runs prepare.py with Python 3.11 or later, installing Python first where winget can.
setlocal
call :find && goto run
where winget >nul 2>nul && winget install --exact --id Python.Python.3.12 --scope user
call :find && goto run
echo First Hours needs Python 3.11 or later. Install it from https://www.python.org, then run this again. 1>&2
exit /b 1

:run
%FIRSTHOURS_PYTHON% "%~dp0prepare.py" %*
exit /b %errorlevel%

:find
set FIRSTHOURS_PYTHON=python
call :suits && exit /b 0
set FIRSTHOURS_PYTHON=py -3
call :suits && exit /b 0
set FIRSTHOURS_PYTHON="%LOCALAPPDATA%\Programs\Python\Python312\python.exe"
:suits
call %FIRSTHOURS_PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>nul
exit /b %errorlevel%
