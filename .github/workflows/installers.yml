name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]
  pull_request:
    paths: ["installer/**", ".github/**", "constraints.txt", "pyproject.toml"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-24.04]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Install the tools (Linux)
        if: runner.os == 'Linux'
        run: sudo apt-get update && xargs sudo apt-get install -y --no-install-recommends <installer/deb-needs.txt
      - name: Install the tools (Windows)
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - name: Build
        run: python installer/build.py

      - name: Install, use and remove (Linux)
        if: runner.os == 'Linux'
        run: bash installer/try-deb.sh dist/*.deb --keep build/smoke
      - name: Install, use and remove (Windows)
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          $folder = "$env:LOCALAPPDATA\Programs\Luxledger"
          $traces = $folder,
            "$env:APPDATA\Microsoft\Windows\Start Menu\Programs\Luxledger.lnk",
            "$env:LOCALAPPDATA\Microsoft\WindowsApps\luxledger.cmd",
            "HKCU:\Software\Classes\.budget",
            "HKCU:\Software\Microsoft\Windows\CurrentVersion\Uninstall\Luxledger"
          Start-Process (Get-Item dist\*-setup.exe).FullName -ArgumentList /S -Wait
          foreach ($trace in $traces) { if (-not (Test-Path $trace)) { throw "$trace is missing" } }
          python installer/smoke.py "$folder\luxledger.exe" --keep build/smoke
          if ($LASTEXITCODE) { exit 1 }
          Start-Process "$folder\uninstall.exe" -ArgumentList /S -Wait
          foreach ($trace in $traces) { if (Test-Path $trace) { throw "$trace was left behind" } }
      - name: Install and use (macOS)
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -nobrowse -mountpoint "$RUNNER_TEMP/image"
          ditto "$RUNNER_TEMP/image/Luxledger.app" "$RUNNER_TEMP/Luxledger.app"
          python installer/smoke.py "$RUNNER_TEMP/Luxledger.app/Contents/MacOS/luxledger" --keep build/smoke

      - uses: actions/upload-artifact@v4
        with:
          name: Luxledger for ${{ runner.os }}
          path: dist/
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: Smoke test on ${{ runner.os }}
          path: build/smoke/
          if-no-files-found: ignore
