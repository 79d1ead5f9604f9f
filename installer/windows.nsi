; Installs Luxledger for one user, so it needs no administrator. /S installs or removes it silently.
; build.py defines VERSION, BUNDLE, ICON, OUT and KILOBYTES.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma
Name "Luxledger"
OutFile "${OUT}"
BrandingText "Luxledger ${VERSION}"
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Luxledger"
VIAddVersionKey FileDescription "Luxledger setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright ""

!define WINDOW "$INSTDIR\luxledger-window.exe"
!define TYPE "Luxledger.Budget"
!define CLASSES "Software\Classes"
!define LISTED "Software\Microsoft\Windows\CurrentVersion\Uninstall\Luxledger"
; Windows has this folder on each user's PATH already. NSIS would cut a long PATH short if it edited it.
!define ON_PATH "$LOCALAPPDATA\Microsoft\WindowsApps"

!include LogicLib.nsh
!include MUI2.nsh
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "This installs Luxledger ${VERSION} for you alone. It needs no administrator.$\r$\n$\r$\nAn earlier version is replaced. Your budgets, templates and settings stay as they are."
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A running program cannot be opened for writing. Replacing half of its files would break it.
!macro WaitUntilClosed program
  ${DoWhile} ${FileExists} "${program}"
    ClearErrors
    FileOpen $0 "${program}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Luxledger is running. Save your work and close it." /SD IDCANCEL IDCANCEL`
      SetErrorLevel 2
      Abort
    ${EndIf}
  ${Loop}
!macroend

; The folder is fixed, and only our own names in it are deleted, so a user's files never are.
!macro RemoveProgram
  StrCpy $INSTDIR "$LOCALAPPDATA\Programs\Luxledger"
  !insertmacro WaitUntilClosed "${WINDOW}"
  !insertmacro WaitUntilClosed "$INSTDIR\luxledger.exe"
  RMDir /r "$INSTDIR\_internal"
  Delete "$INSTDIR\luxledger.exe"
  Delete "${WINDOW}"
!macroend

!macro TellExplorer
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  CreateDirectory "${ON_PATH}"
  FileOpen $0 "${ON_PATH}\luxledger.cmd" w
  FileWrite $0 '@"%LOCALAPPDATA%\Programs\Luxledger\luxledger.exe" %*$\r$\n'
  FileClose $0

  SetOutPath "$DOCUMENTS" ; The shortcut starts there.
  CreateShortcut "$SMPROGRAMS\Luxledger.lnk" "${WINDOW}"

  WriteRegStr HKCU "${CLASSES}\.budget" "" "${TYPE}"
  WriteRegStr HKCU "${CLASSES}\${TYPE}" "" "Uncertainty budget"
  WriteRegStr HKCU "${CLASSES}\${TYPE}\DefaultIcon" "" "${WINDOW},0"
  WriteRegStr HKCU "${CLASSES}\${TYPE}\shell\open" FriendlyAppName "Luxledger"
  WriteRegStr HKCU "${CLASSES}\${TYPE}\shell\open\command" "" '"${WINDOW}" "%1"'
  !insertmacro TellExplorer

  WriteRegStr HKCU "${LISTED}" DisplayName "Luxledger"
  WriteRegStr HKCU "${LISTED}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${LISTED}" DisplayIcon "${WINDOW},0"
  WriteRegStr HKCU "${LISTED}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${LISTED}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${LISTED}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${LISTED}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${LISTED}" NoModify 1
  WriteRegDWORD HKCU "${LISTED}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "${ON_PATH}\luxledger.cmd"
  Delete "$SMPROGRAMS\Luxledger.lnk"

  ReadRegStr $0 HKCU "${CLASSES}\.budget" ""
  ${If} $0 == "${TYPE}"
    DeleteRegKey HKCU "${CLASSES}\.budget"
  ${EndIf}
  DeleteRegKey HKCU "${CLASSES}\${TYPE}"
  DeleteRegKey HKCU "${LISTED}"
  !insertmacro TellExplorer
SectionEnd
