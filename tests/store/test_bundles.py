"""Bundles are a cache: whatever happens to them, each record is read once."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from aisfuel.verification.errors import InputError
from aisfuel.verification.store.bundles import record_files
from aisfuel.verification.store.checksums import register


def test_each_record_is_in_one_file_and_a_damaged_bundle_is_made_again(tmp_path):
    (folder := tmp_path / "notes").mkdir()
    for number in range(1, 77):
        pq.write_table(pa.table({"sequence": [number]}), folder / f"{number:06d}.parquet")
        if number == 75:  # the last is left unlisted, as by a writer that was killed
            register(folder)

    def read():
        files = record_files(folder)
        return len(files), [n for file in files for n in pq.read_table(file)[0].to_pylist()]

    assert read() == (1 + 1 + 4, list(range(1, 77)))  # 64, 8, and four alone
    pq.write_table(pa.table({"sequence": [0]}), record_files(folder)[0])
    assert read() == (6, list(range(1, 77)))


def test_a_changed_record_never_gets_into_a_bundle(tmp_path):
    (folder := tmp_path / "notes").mkdir()
    for number in range(8):
        pq.write_table(pa.table({"sequence": [number]}), folder / f"{number:06d}.parquet")
    register(folder)
    pq.write_table(pa.table({"sequence": [9]}), folder / "000003.parquet")
    with pytest.raises(InputError, match=r"000003\.parquet has changed"):
        record_files(folder)
