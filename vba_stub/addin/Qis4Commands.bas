Attribute VB_Name = "Qis4Commands"
' What the ribbon and the macros of a QIS4 workbook call. Saved workbooks rely on the first three names.
Option Explicit

Public Sub Qis4Evaluation()
    Perform "evaluation"
End Sub

Public Sub Qis4ClearResults()
    Perform "clear_results"
End Sub

Public Sub Qis4CleanUp()
    If Application.ActiveWorkbook Is Nothing Then
        Perform "clean_up"
    ElseIf Qis4Confirmed("CleanUp deletes the data, the entries that go with them and all results in " & _
            Application.ActiveWorkbook.Name & ". This cannot be undone. Continue?") Then
        Perform "clean_up"
    End If
End Sub

Public Sub Qis4OnCommand(ByVal control As Object)
    Select Case control.Tag
    Case "clean_up"
        Qis4CleanUp
    Case "load_curve"
        LoadCurve
    Case Else
        Perform control.Tag
    End Select
End Sub

Public Sub Qis4OnMethod(ByVal control As Object)
    Qis4Begin "method"
    Qis4AddValue "@method", control.Tag
    Qis4Send
End Sub

Private Sub Perform(ByVal action As String)
    Qis4Begin action
    Qis4Send
End Sub

Private Sub LoadCurve()
    Dim chosenFile As Variant
#If Mac Then
    chosenFile = Application.GetOpenFilename()
#Else
    chosenFile = Application.GetOpenFilename("Curves (*.xlsx;*.xls;*.csv;*.txt),*.xlsx;*.xls;*.csv;*.txt", , "Load curve")
#End If
    If VarType(chosenFile) = vbBoolean Then Exit Sub
    Qis4Begin "load_curve"
    Qis4AddValue "curve", chosenFile
    Qis4Send
End Sub
