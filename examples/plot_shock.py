"""Draws the first, the middle and the last frame of shock.pvd, the series that shock.c writes, as shock.png."""

from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

frames = ElementTree.parse("shock.pvd").findall("Collection/DataSet")
figure, panels = plt.subplots(1, 3, figsize=(9, 3.1), sharey=True, layout="constrained")
for panel, frame in zip(panels, (frames[0], frames[len(frames) // 2], frames[-1]), strict=True):
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(frame.attrib["file"])
    reader.Update()
    sample = reader.GetOutput()
    x, y, _ = np.asarray(sample.GetPoints().GetData()).T
    u = np.asarray(sample.GetPointData().GetArray("u"))
    dots = panel.scatter(x, y, c=u, s=2, linewidths=0, vmin=0, vmax=1)
    panel.set(title=f"t = {float(frame.attrib['timestep']):g}", xlabel="x", xlim=(0, 1), ylim=(0, 1), aspect="equal")
panels[0].set(ylabel="y")
figure.colorbar(dots, ax=panels, label="u", shrink=0.85)
figure.savefig("shock.png")

# A palette makes the file much smaller.
Image.open("shock.png").convert("RGB").quantize(128).save("shock.png", optimize=True)
