import matplotlib.pyplot as plt
import numpy as np

sample = np.load("sparks.npy")
plt.figure(figsize=(6, 3.6), layout="constrained")
plt.scatter(sample["x"], sample["height"], c=sample["weight"], s=6)
plt.colorbar(label="kinetic energy")
plt.xlabel("x")
plt.ylabel("height")
plt.savefig("sparks.png")
