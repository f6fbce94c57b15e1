"""series.py INDEX...: prints POINTS=TIME for each frame of each series.

The reader of .pvd files is part of ParaView and not of VTK. This uses the parser and the reader that it is built on.
"""

# mypy: disable-error-code="import-untyped, import-not-found, no-untyped-call"

import sys
from pathlib import Path

from vtkmodules.vtkIOXML import vtkXMLPolyDataReader
from vtkmodules.vtkIOXMLParser import vtkXMLUtilities

for index in sys.argv[1:]:
    root = vtkXMLUtilities.ReadElementFromFile(index)
    assert root.GetAttribute("type") == "Collection"
    collection = root.FindNestedElementWithName("Collection")
    frames = []
    for place in range(collection.GetNumberOfNestedElements()):
        entry = collection.GetNestedElement(place)
        reader = vtkXMLPolyDataReader()
        reader.SetFileName(str(Path(index).parent / entry.GetAttribute("file")))
        reader.Update()
        time = float(entry.GetAttribute("timestep"))
        assert time == reader.GetOutput().GetFieldData().GetArray("TimeValue").GetValue(0)
        frames.append(f"{reader.GetOutput().GetNumberOfPoints()}={time}")
    print(*frames)
