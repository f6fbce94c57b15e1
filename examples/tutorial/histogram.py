import matplotlib.pyplot as plt
import numpy as np

bins = np.genfromtxt("histogram.csv", delimiter=",", names=True)
plt.figure(figsize=(6, 3.6), layout="constrained")
plt.bar(bins["height"], bins["exact"], width=0.46, color="0.85", label="exact, from 2,000,000 items")
for doubtful, color, label in [(0, "C0", "from 2,000, with a 95% interval"), (1, "C3", "doubtful")]:
    some = bins[bins["doubtful"] == doubtful]
    reach = [some["value"] - some["low"], some["high"] - some["value"]]
    plt.errorbar(some["height"], some["value"], reach, fmt="o", ms=3, capsize=3, color=color, label=label)
plt.yscale("log")
plt.xlabel("height")
plt.ylabel("kinetic energy")
plt.legend()
plt.savefig("histogram.png")
