"""The stage "screen and estimate", a shard of ships at a time. Start reading at `stages.py`."""

from aisfuel.verification.pipeline.shards.planning import Shard, ShardResult, plan
from aisfuel.verification.pipeline.shards.running import combine, run_shard

__all__ = ["Shard", "ShardResult", "combine", "plan", "run_shard"]
