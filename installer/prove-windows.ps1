# Installs the installer in dist for this user, runs both programs' self-tests, upgrades and uninstalls.
$ErrorActionPreference = "Stop"
$setup = (Get-Item "$PSScriptRoot\..\dist\*-setup.exe").FullName
$folder = "$env:LOCALAPPDATA\Programs\First Hours"
$shortcut = Join-Path ([Environment]::GetFolderPath("Programs")) "First Hours.lnk"

function Complete($program, $argument) {
    $process = Start-Process $program $argument -Wait -PassThru
    if ($process.ExitCode -ne 0) { throw "$program $argument ended with $($process.ExitCode)" }
}

function Expect($path, $present) {
    if ((Test-Path $path) -ne $present) { throw "Test-Path '$path' should be $present" }
}

Expect $folder $false # never over an installation that is in use
Complete $setup "/S"
Expect $shortcut $true
& "$folder\firsthours.exe" --self-test
if ($LASTEXITCODE -ne 0) { throw "The self-test failed" }
Complete "$folder\First Hours.exe" "--self-test"

Set-Content "$folder\mine.txt" "a user's file"
Set-Content "$folder\_internal\obsolete.dll" "from an older version"
Complete $setup "/S"
Expect "$folder\_internal\obsolete.dll" $false
Complete "$folder\firsthours.exe" "--version"

Complete "$folder\Uninstall.exe" "/S" # -Wait includes the copy of itself that it starts
Expect "$folder\firsthours.exe" $false
Expect "$folder\_internal" $false
Expect $shortcut $false
Expect "$folder\mine.txt" $true
Remove-Item "$folder\mine.txt", $folder
