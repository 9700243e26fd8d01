@echo off
rem Sets up .venv if need be, then runs dipwise (.\run demo) or its tests (.\run test). See run.py.
setlocal
rem Without Python, Windows still has a "python" that only points to its Store.
set "launcher=python"
python -c pass >nul 2>nul
if not errorlevel 1 goto found
set "launcher=py -3"
py -3 -c pass >nul 2>nul
if not errorlevel 1 goto found
echo Error: Python was not found. Install a version that docs\install.md names, from python.org. 1>&2
exit /b 1

:found
%launcher% "%~dp0run.py" %*
exit /b %errorlevel%
