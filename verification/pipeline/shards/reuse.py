"""Reuse between runs: a stage's folder is named by a hash of the code and of its arguments."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from aisfuel.verification.store.content import code_key, key_of
from aisfuel.verification.store.layout import Store
from aisfuel.verification.version import VERSION


@dataclass(frozen=True)
class Reuse:
    """Calls `stage(worker, folder, *arguments)`, unless the store has that folder already."""

    store: Store
    worker: object
    worker_key: object
    """Stands for everything in `worker` that bears on a result."""

    def __call__(self, stage: Callable[..., None], *arguments: object) -> Path:
        given = stage.__name__, self.worker_key, self._described(arguments)
        folder = self.store.shards / key_of(VERSION, code_key("schemas", "verification"), *given)
        if not folder.is_dir():
            with self.store.building(folder) as unfinished:
                stage(self.worker, unfinished, *arguments)
        return folder

    def _described(self, value: object) -> object:
        if isinstance(value, pd.DataFrame):
            rows = pd.util.hash_pandas_object(value, index=False).to_numpy()
            return hashlib.sha256(rows.tobytes()).hexdigest()
        if isinstance(value, Path):  # the store's files are named by their content
            return self.store.name_of(value)
        if isinstance(value, tuple | list):
            return [self._described(each) for each in value]
        return value
