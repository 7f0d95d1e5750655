"""Writes komm's generator of each BCH and Golay code, in a file named after our name for it."""

import komm
import numpy as np

codes = {"golay:23,12": komm.GolayCode(), "golay:24,12": komm.GolayCode(extended=True)}
for m, distances in {3: [3], 4: [3, 5, 7], 5: [5, 7, 11], 6: [7, 11], 7: [21], 8: [5]}.items():
    for distance in distances:
        code = komm.BCHCode(m, distance)
        codes[f"bch:{code.length},{code.dimension}"] = code
for name, code in codes.items():
    np.savetxt(name, code.generator_matrix, fmt="%d")
    print(name)
