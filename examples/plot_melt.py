"""Draws melt.npy, the sample that lammps_energy.c writes, as melt.png."""

import matplotlib.pyplot as plt
import numpy as np

sample = np.load("melt.npy")
v, inclusion = sample["v"], sample["inclusion"]
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")

dots = left.scatter(v[:, 0], v[:, 1], c=inclusion, s=7)
left.set(xlabel="x velocity", ylabel="y velocity", aspect="equal")
figure.colorbar(dots, label="inclusion")

speed = np.linalg.norm(v, axis=1)
right.hist(speed, bins=20, density=True, alpha=0.5, label="the sample")
right.hist(speed, bins=20, density=True, weights=1 / inclusion, histtype="step", label="weighted by 1 / inclusion")
right.set(xlabel="speed", ylabel="density", ylim=(0, 0.65))
right.legend()
figure.savefig("melt.png")
