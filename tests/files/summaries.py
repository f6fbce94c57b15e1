"""summaries.py FILE...: prints what each .vtp or .h5 file says beside its rows."""

# mypy: disable-error-code="import-untyped, import-not-found, no-untyped-call"

import sys

import h5py
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader


def of_vtp(path: str) -> dict[str, object]:
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(path)
    reader.Update()
    data = reader.GetOutput().GetFieldData()
    facts = {data.GetArrayName(i): data.GetAbstractArray(i).GetValue(0) for i in range(data.GetNumberOfArrays())}
    # These are the times that ParaView shows.
    times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
    assert times == ((facts["TimeValue"],) if "TimeValue" in facts else None)
    return facts


def of_hdf5(path: str) -> dict[str, object]:
    with h5py.File(path) as file:
        return {name: value.decode() if isinstance(value, bytes) else value for name, value in file.attrs.items()}


for path in sys.argv[1:]:
    facts = of_vtp(path) if path.endswith(".vtp") else of_hdf5(path)
    for name, value in facts.items():
        print(f"{name}={value}")
