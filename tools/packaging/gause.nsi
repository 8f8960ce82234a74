; A per-user installer. makensis needs VERSION, APP (the frozen folder), ICON and OUT defined.

Unicode true
Name "Gause"
OutFile "${OUT}"
Icon "${ICON}"
UninstallIcon "${ICON}"
RequestExecutionLevel user
InstallDir "$LOCALAPPDATA\Programs\Gause"
SetCompressor /SOLID lzma
ManifestDPIAware true

!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\Gause"
!define CLASSES "Software\Classes"
!define FILE_TYPES_CHANGED "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"

Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

Section
    RMDir /r "$INSTDIR\_internal" ; an earlier version's
    SetOutPath "$INSTDIR"
    File /r "${APP}\*"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    CreateShortcut "$SMPROGRAMS\Gause.lnk" "$INSTDIR\gause.exe"

    WriteRegStr HKCU "${CLASSES}\.gause" "" "Gause.File"
    WriteRegStr HKCU "${CLASSES}\Gause.File" "" "Gause file"
    WriteRegStr HKCU "${CLASSES}\Gause.File\DefaultIcon" "" "$INSTDIR\gause.exe,0"
    WriteRegStr HKCU "${CLASSES}\Gause.File\shell\open\command" "" '"$INSTDIR\gause.exe" "%1"'
    System::Call "${FILE_TYPES_CHANGED}"

    WriteRegStr HKCU "${UNINSTALL}" "DisplayName" "Gause"
    WriteRegStr HKCU "${UNINSTALL}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL}" "DisplayIcon" "$INSTDIR\gause.exe"
    WriteRegStr HKCU "${UNINSTALL}" "UninstallString" '"$INSTDIR\uninstall.exe"'
SectionEnd

Section Uninstall
    ; By name, so that a user's own files in this folder stay.
    RMDir /r "$INSTDIR\_internal"
    Delete "$INSTDIR\gause.exe"
    Delete "$INSTDIR\gause-cli.exe"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Gause.lnk"

    DeleteRegKey HKCU "${CLASSES}\.gause"
    DeleteRegKey HKCU "${CLASSES}\Gause.File"
    DeleteRegKey HKCU "${UNINSTALL}"
    System::Call "${FILE_TYPES_CHANGED}"
SectionEnd
