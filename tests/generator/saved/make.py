"""Saves a stream's first values as NumPy and pandas do, for tests/generator/verify.rs.

Run it in this folder, with `trueorbit` on the path. Each file in `right/` must pass. Each in
`refused/` must get no verdict.
"""

import subprocess
from pathlib import Path

import numpy as np
import pandas as pd

STREAM = "chain1-c487b7a416fb68039b8b431d-17"


def generate(form: str, dtype: type) -> np.ndarray:
    command = ["trueorbit", "generate", "--stream", STREAM, "--words", "24", "--format", form]
    return np.array(subprocess.check_output(command).split(), dtype=dtype)


words = generate("decimal", np.uint32)
normals = generate("normal", np.float64)
singles = (words >> 8).astype(np.float32) / np.float32(2**24)
right, refused = Path("right"), Path("refused")
right.mkdir(exist_ok=True)
refused.mkdir(exist_ok=True)

np.save(right / "uint32.npy", words)
np.save(right / "int32-big-endian.npy", words.view(np.int32).astype(">i4"))
np.save(right / "int64.npy", words.astype(np.int64))
np.save(right / "pairs.npy", words.view(np.uint64))
np.save(right / "halves.npy", words.view(np.int16).reshape(6, 8))
np.save(right / "bytes.npy", words.view(np.uint8))
np.save(right / "float64.npy", words.astype(np.float64))
np.save(right / "fortran-order.npy", np.asfortranarray(words.reshape(2, 3, 4)))
np.save(right / "transposed.npy", words.reshape(2, 3, 4).T)
np.save(right / "normals.npy", normals.reshape(3, 4))
np.save(right / "singles.npy", singles)
with (right / "version-2.npy").open("wb") as file:
    np.lib.format.write_array(file, words, version=(2, 0))
words.astype(np.int64).tofile(right / "int64.bin")
normals.tofile(right / "normals.bin")
np.savetxt(right / "savetxt.txt", words)
np.savetxt(
    right / "savetxt-header.csv", words.reshape(8, 3), "%d", ",", header="a,b,c", comments=""
)
np.savetxt(right / "savetxt-index.txt", np.column_stack([range(24), words]))
np.savetxt(right / "savetxt-pairs.txt", words.view(np.int64), "%d")
np.savetxt(right / "savetxt-normals.txt", normals.reshape(6, 2))
pd.Series(words).to_csv(right / "series.csv")
pd.Series(words).to_csv(right / "series-no-index.csv", index=False)
pd.Series(singles).to_csv(right / "singles.csv")
pd.DataFrame(words.reshape(6, 4)).to_csv(right / "frame.csv")
pd.DataFrame([words]).to_csv(right / "one-row.csv")
pd.DataFrame({"x": normals[:6], "y": normals[6:]}).to_csv(right / "columns.csv", index=False)
pd.DataFrame({"task": 17, "position": range(24), "word": words}).to_csv(right / "labelled.csv")

np.savez(refused / "archive.npz", words)
np.save(refused / "complex.npy", words.astype(complex))
np.save(refused / "fields.npy", np.rec.fromarrays([words], names="word"))
np.save(refused / "float32.npy", words.astype(np.float32))
np.save(refused / "low-halves.npy", words.astype(np.uint16))
np.save(refused / "dice.npy", words % 6)
np.save(refused / "scaled.npy", 2 * normals)
with (refused / "two-arrays.npy").open("wb") as file:
    np.save(file, words[:12])
    np.save(file, words[12:])
np.savetxt(refused / "pairs.txt", words.view(np.uint64))
np.savetxt(refused / "six-digits.txt", words, "%g")
np.savetxt(refused / "six-places.txt", normals, "%.6f")
pd.Series(normals).to_csv(refused / "decimal-commas.csv", sep=";", decimal=",")
pd.DataFrame({"word": words, "task": 17}).to_csv(refused / "other-column.csv")
pd.Series(words).map("{:,}".format).to_csv(refused / "thousands.csv", index=False)
