"""points.py FILE...: prints the first point of each .vtp file, as VTK reads it, and the type of its numbers."""

# mypy: disable-error-code="import-untyped, import-not-found, no-untyped-call"

import sys

from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

for path in sys.argv[1:]:
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(path)
    reader.Update()
    points = reader.GetOutput().GetPoints()
    print(*(f"{number:g}" for number in points.GetPoint(0)), points.GetData().GetDataTypeAsString())
